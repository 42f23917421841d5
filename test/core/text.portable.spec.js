import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { lines, ndjson } from 'hyperquext/streams';
import { chunked, inNode, rejection, script, sleep, toArray, utf8, via } from '../support/portable.js';

const latin = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));
const utf16 = (text, bigEndian) =>
  Uint8Array.from(
    text.split('').flatMap((unit) => {
      const code = unit.charCodeAt(0);
      return bigEndian ? [code >> 8, code & 255] : [code & 255, code >> 8];
    }),
  );

async function request(bytes, type, options) {
  const { url } = await script({ bytes, headers: { 'content-type': type ?? null } });
  return hyperquext(url, via(options));
}

describe('text', () => {
  const meta = '<meta charset="windows-1251">';
  const pragma = "<META content='text/html; charset=Shift_JIS' HTTP-EQUIV=content-type>";
  const decoys = '<!-- <meta charset=koi8-r> --><meta name="a" content="charset=koi8-r">';
  const xml = '<?xml version="1.0" encoding="ISO-8859-2"?>';
  const late = `<html>${' '.repeat(3000)}${meta}`;
  const readable = {
    'UTF-8 by default': [utf8('é€😀'), 'text/plain', 'é€😀'],
    'a UTF-8 mark over the header': [utf8('\ufeffé'), 'text/plain; charset=windows-1251', 'é'],
    'UTF-16LE with a mark': [utf16('\ufeffé😀'), 'text/plain', 'é😀'],
    'UTF-16BE with a mark': [utf16('\ufeffé😀', true), 'text/plain; charset=utf-8', 'é😀'],
    'ISO-8859-1 as windows-1252': [
      latin('\x80\x93\xe9\x9f\x81'),
      'text/plain;charset="ISO-8859-1"',
      '€“éŸ\x81',
    ],
    'ISO-8859-16': [latin('\xaa\xa4'), 'text/plain; charset=iso-8859-16', 'Ș€'],
    'KOI8-U': [latin('\xae\xc1'), 'text/plain; charset=koi8-u', 'ўа'],
    'GB2312 as GB18030': [latin('\xd6\xd0\xa2\xe3\x81\x30\x81\x30'), 'text/plain; charset=gb2312', '中€\x80'],
    'EUC-KR with the Windows syllables': [
      latin('\xc7\xd1\x8c\x63\xc6\x52'),
      'text/plain; charset=ks_c_5601-1987',
      '한똠힣',
    ],
    Big5: [latin('\xa4\xa4'), 'text/plain; charset=big5', '中'],
    'the header over a meta': [utf8(`${meta}é`), 'text/html; charset=utf-8', `${meta}é`],
    'a meta charset': [latin(`${meta}\xe6`), 'text/html', `${meta}ж`],
    'a meta after a tag in the title': [
      latin(`<title><script></title>${meta}\xe6`),
      'text/html',
      `<title><script></title>${meta}ж`,
    ],
    'no meta in the value of an attribute': [
      utf8(`<a title='>${meta}'>é`),
      'text/html',
      `<a title='>${meta}'>é`,
    ],
    'a meta far into the page': [latin(`${late}\xe6`), 'text/html', `${late}ж`],
    'a meta http-equiv': [latin(`${pragma}\x93\xfa`), 'text/html', `${pragma}日`],
    'a meta in a page without a type': [latin(`${meta}\xe6`), undefined, `${meta}ж`],
    'no meta in a comment or in other content': [utf8(`${decoys}é`), 'text/html', `${decoys}é`],
    'no meta in plain text': [utf8(`${meta}é`), 'text/plain', `${meta}é`],
    'a meta that claims UTF-16 as UTF-8': [
      utf8('<meta charset=utf-16>é'),
      'text/html',
      '<meta charset=utf-16>é',
    ],
    'an XML declaration': [latin(`${xml}\xb1`), 'application/xml', `${xml}ą`],
    'past a label that means nothing': [utf8('é'), 'text/plain; charset=binary-ish', 'é'],
    'undeclared HTML that is not UTF-8 as windows-1252': [latin('<p>caf\xe9 \x80'), 'text/html', '<p>café €'],
    'HTML with a stray byte': [latin('<p>\xc3\xa9\xff'), 'text/html; charset=utf-8', '<p>é\ufffd'],
    'undeclared UTF-8 HTML with a stray byte': [
      latin(`\xa9${' '.repeat(70_000)}\xc3\xa9\xc3\xbc`),
      'text/html',
      `\ufffd${' '.repeat(70_000)}éü`,
    ],
    'data with a stray byte, if asked': [latin('a\xffb'), 'text/csv', 'a\ufffdb', { replaceInvalid: true }],
    'the last of two Content-Types': [latin('\xe6'), ['text/html', 'text/html; charset=windows-1251'], 'ж'],
    'the charset of an earlier, equal type': [
      latin('\xe6'),
      ['text/plain; charset=cp1251', 'text/plain', '*/*'],
      'ж',
    ],
    'no charset of another type': [utf8('é'), ['text/html; charset=cp1251', 'text/plain'], 'é'],
    'no charset inside another parameter': [utf8('é'), 'text/plain; name="a; charset=cp1251"', 'é'],
    'the XML declaration of XHTML over a meta': [
      latin(`${xml}${meta}\xb1`),
      'application/xhtml+xml',
      `${xml}${meta}ą`,
    ],
    'the meta of HTML over an XML declaration': [latin(`${xml}${meta}\xe6`), 'text/html', `${xml}${meta}ж`],
    'the charset option over everything': [
      latin('\xe6'),
      'text/plain; charset=utf-8',
      'ж',
      { charset: 'cp1251' },
    ],
  };
  for (const [name, [bytes, type, expected, options]] of Object.entries(readable)) {
    it(`reads ${name}`, async () => {
      assert.equal(await (await request(bytes, type, options)).text(), expected);
      assert.deepEqual(await toArray(lines(await request(bytes, type, options))), [expected]);
    });
  }

  const unreadable = {
    'undeclared bytes that are not UTF-8': [latin('caf\xe9 au lait'), 'text/plain'],
    'bytes that are not what they are declared to be': [
      latin('caf\xe9 au lait'),
      'application/json; charset=utf-8',
    ],
    'a character cut short': [utf8('a€').subarray(0, 3), 'text/plain'],
    'UTF-16 without a mark': [utf16('plain'), 'text/plain'],
    'an unknown charset option': [utf8('a'), 'text/plain', { charset: 'klingon' }],
  };
  for (const [name, [bytes, type, options]] of Object.entries(unreadable)) {
    it(`refuses ${name}, and points to charset`, async () => {
      assert.match(
        (await rejection((await request(bytes, type, options)).text(), 'EDECODE')).message,
        /^GET .*charset/,
      );
      await rejection(toArray(lines(await request(bytes, type, options))), 'EDECODE');
    });
  }

  it('names the first invalid byte and its line, after the lines before it, at every split', async () => {
    const bytes = latin('one\ntw\xc3\xb6\nthr\xe9e\n');
    const whole = await rejection((await request(bytes, 'text/plain')).text(), 'EDECODE');
    assert.match(whole.message, /at byte 12.*replaceInvalid/);
    for (let at = 0; at < bytes.length; at++) {
      const source = lines(chunked(bytes.subarray(0, at), bytes.subarray(at)));
      assert.deepEqual([(await source.next()).value, (await source.next()).value], ['one', 'twö']);
      assert.include(await rejection(source.next(), 'EDECODE'), { line: 3, offset: 12 });
    }
  });

  it("reads UTF-8 of any size as the platform's decoder does", async () => {
    const samples = ['café ', '\ufeff\ufeffж€😀\0\uffff\u{10ffff}'].flatMap((sample) =>
      [1, 200, 30_000].map((times) => utf8(sample.repeat(times))),
    );
    for (const bytes of [...samples, utf8('é'.repeat(999)).subarray(1)]) {
      const text = await (await request(bytes, 'text/plain', { replaceInvalid: true })).text();
      assert.isTrue(text === new TextDecoder().decode(bytes), `${bytes.length} bytes`);
    }
  });

  it('stays strict for JSON that is served as HTML', async () => {
    await rejection((await request(latin('"\xff"'), 'text/html')).json(), 'EDECODE');
  });

  // The detector is too large for the browser builds.
  if (inNode) {
    const samples = {
      'windows-1251': 'Сегодня в городе открылась новая библиотека, и все жители пришли на праздник.',
      'koi8-r': 'Сегодня в городе открылась новая библиотека, и все жители пришли на праздник.',
      shift_jis: '今日は町に新しい図書館ができたので、たくさんの人がお祝いに集まりました。',
      'euc-kr': '오늘 우리 마을에 새로운 도서관이 문을 열었고 많은 사람들이 축하하러 왔습니다.',
      gbk: '今天我们的城市开了一个新的图书馆，很多人都来参加了这个活动。',
      'windows-1252':
        'Aujourd’hui, la bibliothèque de la ville a été inaugurée, et la fête était très réussie.',
    };
    for (const [encoding, sentence] of Object.entries(samples)) {
      it(`detects undeclared HTML in ${encoding}`, async () => {
        const page = `<html><script>${'var the = "and of the";\n'.repeat(99)}</script><p>${sentence}</p>`;
        const bytes = (await import('iconv-lite')).default.encode(page, encoding);
        assert.equal(await (await request(bytes, 'text/html')).text(), page);
        assert.equal((await toArray(lines(await request(bytes, 'text/html')))).join('\n'), page);
      });
    }
  }

  describe('json', () => {
    it('is parsed after a byte order mark, and so is NDJSON', async () => {
      for (const bytes of [utf8('\ufeff{"é":1}\r\n'), utf16('\ufeff{"é":1}\r\n')]) {
        assert.deepEqual(await (await request(bytes, 'application/json')).json(), { é: 1 });
        assert.deepEqual(await toArray(ndjson(await request(bytes, 'application/x-ndjson'))), [{ é: 1 }]);
      }
    });

    it('names the status, the type and the first characters of an HTML page', async () => {
      const { url } = await script({
        status: 502,
        body: '<!doctype html><h1>Bad',
        headers: { 'content-type': 'text/html' },
      });
      for (const read of [(req) => req.json(), (req) => toArray(ndjson(req))]) {
        assert.match(
          (await rejection(read(hyperquext(url, via())), 'EPARSE')).message,
          /502, text\/html, "<!doctype html>/,
        );
      }
    });

    it('goes through a Standard Schema', async () => {
      const validate = async (value) =>
        value.n ? { value: value.n * 2 } : { issues: [{ message: 'required', path: [{ key: 'n' }] }] };
      const schema = { '~standard': { version: 1, vendor: 'test', validate } };
      assert.equal(await (await request(utf8('{"n":2}'))).json(schema), 4);
      const error = await rejection((await request(utf8('{}'))).json(schema), 'ESCHEMA');
      assert.include(error.message, 'n: required');
      assert.lengthOf(error.issues, 1);
    });
  });

  describe('collectors', () => {
    it('end an upload that nobody has touched, before or after it is sent', async () => {
      const site = await script({ body: 'ok' });
      assert.equal(await hyperquext.post(site.url, via()).text(), 'ok');
      assert.equal((await site.log())[0].headers['content-length'], '0');
      const late = hyperquext.post(site.url, via());
      await sleep(20);
      assert.equal(await late.text(), 'ok');
    });

    it('wait for an upload that is written to', async () => {
      const req = hyperquext.post((await script({ echo: true })).url, via());
      const text = req.text();
      req.write('a');
      await sleep(20);
      req.end('b');
      assert.equal(await text, 'ab');
    });

    it('refuse a body that has been read', async () => {
      const req = await request(utf8('once'));
      await req.text();
      await rejection(req.text(), 'EINVAL');
    });

    it('reject on abort', async () => {
      const req = hyperquext((await script({ silent: true })).url, via());
      setTimeout(() => req.abort(), 10);
      await Promise.all([rejection(req.whenResponse(), 'ABORT_ERR'), rejection(req.bytes(), 'ABORT_ERR')]);
    });

    it('refuse more than 256 MiB by default', async () => {
      const { url } = await script({ size: 2 ** 28 + 1, stallAfter: 5000 });
      await rejection(hyperquext(url, via()).bytes(), 'ETOOLARGE');
    });
  });
});
