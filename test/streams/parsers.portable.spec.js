import { assert } from 'chai';
import hyperquext, { createResponse } from 'hyperquext';
import { lines, ndjson, sse } from 'hyperquext/streams';
import {
  chunked,
  disconnected,
  MiB,
  rejection,
  script,
  seeded,
  sleep,
  toArray,
  utf8,
  via,
} from '../support/portable.js';

const events = (body, more) => ({ body, headers: { 'content-type': 'text/event-stream' }, ...more });

function splitAtRandom(bytes, random) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
    chunks.push(bytes.subarray(at, at + random(6)));
  return chunks;
}

describe('lines, ndjson and sse', () => {
  it('lines knows every line end, keeps blank lines and needs no last newline', async () => {
    assert.deepEqual(await toArray(lines(chunked(utf8('a\r\n\nb\rc\nd')))), ['a', '', 'b', 'c', 'd']);
    assert.deepEqual(await toArray(lines(new Blob(['a\n']).stream())), ['a']);
    assert.deepEqual(await toArray(lines(chunked())), []);
  });

  it('lines yields each line of a live stream as it comes', async () => {
    const live = lines(new ReadableStream({ start: (controller) => controller.enqueue(utf8('1\n')) }));
    assert.equal((await live.next()).value, '1');
    await live.return();
  });

  it('ndjson skips blank lines, and numbers a bad one', async () => {
    assert.deepEqual(await toArray(ndjson(chunked(utf8('1\r\n \r\n\n{"a":null}')))), [1, { a: null }]);
    const error = await rejection(toArray(ndjson(chunked(utf8('1\n\n{oops\n')))), 'EPARSE');
    assert.equal(error.line, 3);
    assert.include(error.message, 'line 3');
  });

  it('sse follows the rules of the HTML standard', async () => {
    const text =
      '\ufeff: hi\ndata\n\nid: 1\nevent: a\ndata:  x\ndata:y\nretry: 5\nodd: z\n\nretry: 1s\nid: \0\ndata: 2\n\nevent: lost\nid: 2\n\ndata: 3\r\rdata: unfinished\n';
    assert.deepEqual(await toArray(sse(chunked(utf8(text)))), [
      { event: 'message', data: '', id: '' },
      { event: 'a', data: ' x\ny', id: '1', retry: 5 },
      { event: 'message', data: '2', id: '1' },
      { event: 'message', data: '3', id: '2' },
    ]);
  });

  describe('give the same result at every split', () => {
    const words = ['é', '€', '😀', 'data: ', 'id: 7', 'event:x', '\r\n', '\n', '\r', '\n\n', ' ', ':', 'abc'];
    const wide = (text) =>
      new Uint8Array(Uint16Array.from(text.split(''), (unit) => unit.charCodeAt(0)).buffer);
    const western = (text) =>
      Uint8Array.from(
        [...text],
        (character) => ({ é: 0xe9, '€': 0x80 })[character] ?? character.charCodeAt(0),
      );
    const forms = {
      'UTF-8': [utf8],
      'UTF-8 with a mark': [(text) => utf8(`\ufeff${text}`)],
      'UTF-16': [(text) => wide(`\ufeff${text}`)],
      'an undeclared windows-1252 page': [western, 'text/html', '😀'],
    };
    for (const [name, [encode, type, lacking]] of Object.entries(forms)) {
      it(`for text and lines in ${name}`, async () => {
        for (let seed = 0; seed < 60; seed++) {
          const random = seeded(seed);
          const text = Array.from({ length: 40 }, () => words[random(words.length)])
            .filter((word) => word !== lacking)
            .join('');
          const response = () =>
            createResponse({
              headers: { 'content-type': type },
              body: chunked(...splitAtRandom(encode(text), random)),
            });
          const expected = text.replace(/(\r\n|\r|\n)$/, '').split(/\r\n|\r|\n/);
          assert.deepEqual(await toArray(lines(response())), expected, `seed ${seed}`);
          assert.equal(
            await hyperquext.devcorators.intercept(response)(hyperquext)('http://a.test/').text(),
            text,
            `seed ${seed}`,
          );
        }
      });
    }

    it('for events', async () => {
      let total = 0;
      for (let seed = 0; seed < 200; seed++) {
        const random = seeded(seed);
        const bytes = utf8(Array.from({ length: 80 }, () => words[random(words.length)]).join(''));
        const whole = await toArray(sse(chunked(bytes)));
        assert.deepEqual(await toArray(sse(chunked(...splitAtRandom(bytes, random)))), whole, `seed ${seed}`);
        total += whole.length;
      }
      assert.isAbove(total, 100);
    });
  });

  describe('refuse what is endless', () => {
    async function* repeat(text) {
      const chunk = utf8(text.repeat(Math.ceil(65536 / text.length)));
      for (let size = 0; size < 64 * MiB; size += chunk.length) yield chunk;
    }

    it('a line, at 16 MiB by default', async () => {
      assert.include(
        (await rejection(toArray(lines(repeat('x'))), 'ETOOLARGE')).message,
        'maxLineBytes (16777216',
      );
    });

    it('an event of endless lines', async () => {
      await rejection(toArray(sse(repeat('data\n'), { maxEventBytes: MiB })), 'ETOOLARGE');
    });

    it('counting bytes, not characters', async () => {
      assert.deepEqual(await toArray(lines(chunked(utf8('éé\n')), { maxLineBytes: 4 })), ['éé']);
      await rejection(toArray(ndjson(chunked(utf8('"éé"\n')), { maxLineBytes: 5 })), 'ETOOLARGE');
    });
  });

  it('throw on a cut body rather than yield half a line', async () => {
    const { url } = await script({ body: `${'x'.repeat(2000)}\nhalf a line\n`, cutAfter: 2005 });
    const got = [];
    await rejection(
      (async () => {
        for await (const line of lines(hyperquext(url, via()))) got.push(line);
      })(),
      'ECONNRESET',
    );
    assert.notInclude(got, 'half');
  });

  it('throw a failure that came before the loop', async () => {
    const reader = lines(hyperquext('ftp://a.test/'));
    await sleep(10);
    await rejection(toArray(reader), 'ERR_INVALID_URL');
  });

  for (const [name, read] of Object.entries({
    lines,
    sse,
    'a reconnecting sse': (req) => sse(() => req),
  })) {
    it(`close the connection when the loop over ${name} is left`, async () => {
      const site = await script(events('data: 1\n\n', { endless: true, interval: 5 }));
      const iterator = read(hyperquext(site.url, via()));
      assert.isFalse((await iterator.next()).done);
      await iterator.return();
      await disconnected(site);
    });
  }

  describe('sse with a function', () => {
    it('reconnects with Last-Event-ID, by POST and with its headers, until 204', async () => {
      const site = await script(
        events('retry: 5\nid: é1\ndata: a\n\nid: 2\ndata: lost'),
        events('data: b\n\n'),
        { status: 204 },
      );
      const got = await toArray(
        sse(() => hyperquext.post(site.url, via({ json: 1, headers: { authorization: 't' } }))),
      );
      assert.deepEqual(
        got.map(({ data, id }) => data + id),
        ['aé1', 'bé1'],
      );
      const seen = (await site.log()).map(({ headers, text }) => [
        headers['last-event-id'],
        headers.authorization,
        headers.accept,
        text,
      ]);
      assert.deepEqual(
        seen,
        [undefined, '\xc3\xa91', '\xc3\xa91'].map((id) => [id, 't', 'text/event-stream', '1']),
      );
    });

    it('goes on without Last-Event-ID after an id that no header can carry', async () => {
      const ids = ['1', 'a\x01b', '\x7f', 'a\tb'];
      const site = await script(...ids.map((id) => events(`id: ${id}\ndata: x\n\n`)), { status: 204 });
      const got = await toArray(sse(() => hyperquext(site.url, via()), { retryDelay: 1 }));
      assert.deepEqual(
        got.map(({ id }) => id),
        ids,
      );
      const sent = (await site.log()).map(({ headers }) => headers['last-event-id']);
      assert.deepEqual(sent, [undefined, '1', undefined, undefined, 'a\tb']);
    });

    it('reconnects after a cut, through an async function', async () => {
      const site = await script(
        events(`:${' '.repeat(2000)}\n`, { chunked: true, cutAfter: 2002 }),
        events('data: on\n\n'),
        { status: 204 },
      );
      const open = async (headers) => hyperquext(site.url, via({ headers }));
      assert.deepEqual(await toArray(sse(open, { retryDelay: 1, lastEventId: '9' })), [
        { event: 'message', data: 'on', id: '9' },
      ]);
    });

    it('stops at an error status or a page', async () => {
      for (const [reply, code] of [
        [{ status: 401 }, 'EHTTPSTATUS'],
        [{ headers: { 'content-type': 'text/html' } }, 'EPARSE'],
      ]) {
        const { url } = await script(reply);
        await rejection(toArray(sse(() => hyperquext(url, via()))), code);
      }
    });

    it('gives up on a server that never answers', async () => {
      const { url } = await script({ hangUp: true });
      let opened = 0;
      await rejection(
        toArray(sse(() => ++opened && hyperquext(url, via()), { retryDelay: 1, maxRetries: 2 })),
      );
      assert.equal(opened, 3);
    });

    it('stops waiting on its signal', async () => {
      const { url } = await script(events('retry: 99999999999\n\n'));
      await rejection(
        toArray(sse(() => hyperquext(url, via()), { signal: AbortSignal.timeout(100) })),
        'ABORT_ERR',
      );
    });
  });
});
