import { assert } from 'chai';
import hyperquext, { createResponse } from 'hyperquext';
import {
  assertBytes,
  chunked,
  failure,
  inNode,
  MiB,
  outcome,
  pattern,
  script,
  sha256,
  sleep,
  utf8,
  via,
} from '../support/portable.js';

const readable = (body) => createResponse({ body });

describe('uploads', () => {
  it('arrive byte for byte when piped, and the answer pipes on', async () => {
    const { url } = await script({ echo: true });
    const source = readable(chunked(pattern(MiB), pattern(3 * MiB + 1, MiB)));
    assertBytes((await outcome(source.pipe(hyperquext.post(url, via())))).bytes, pattern(4 * MiB + 1));
  });

  it('survive a writer that fills the same buffer again', async () => {
    const { url } = await script({ echo: true });
    const req = hyperquext.put(url, via());
    const buffer = new Uint8Array(5000);
    for (let at = 0; at < 2_000_000; at += buffer.length) {
      buffer.set(pattern(buffer.length, at));
      await new Promise((resolve) => req.write(buffer, resolve));
    }
    assertBytes(await req.end().bytes(), pattern(2_000_000));
  });

  it('get a Content-Length when they are complete as the request is sent', async () => {
    const site = await script({});
    const req = hyperquext.post(site.url, via());
    req.write('é');
    req.write('bc');
    await req.end('d').bytes();
    const [{ headers, text }] = await site.log();
    assert.deepEqual(
      [headers['content-length'], headers['transfer-encoding'], text],
      ['5', undefined, 'ébcd'],
    );
  });

  for (const method of ['DELETE', 'OPTIONS']) {
    it(`are optional for ${method}, which needs no end()`, async () => {
      const { url } = await script({ echo: true });
      assert.deepEqual((await outcome(hyperquext(url, via({ method })))).events, [
        'response',
        'end',
        'close',
      ]);
      const written = hyperquext(url, via({ method }));
      written.write('now');
      assert.equal((await outcome(written)).text, 'now');
      assert.equal(
        await readable(chunked('a', 'b'))
          .pipe(hyperquext(url, via({ method })))
          .text(),
        'ab',
      );
    });
  }

  it('stay open with duplex: true', async () => {
    const { url } = await script({ echo: true });
    const req = hyperquext.delete(url, via({ duplex: true }));
    await sleep(30);
    assert.equal(await req.end('late').text(), 'late');
  });

  it('fail when data comes too late to be sent', async () => {
    const { url } = await script({ silent: true });
    const req = hyperquext.delete(url, via());
    setTimeout(() => req.write('late'), 30);
    assert.include((await failure(req)).message, 'duplex: true');
  });

  it('fail when written to a GET, or beside `body`', async () => {
    const { url } = await script({});
    await failure(hyperquext(url, via()).end('data'), 'ERR_STREAM_WRITE_AFTER_END');
    await failure(hyperquext.post(url, via({ body: 'a' })).end('b'), 'ERR_STREAM_WRITE_AFTER_END');
  });

  it('take end() without data at any time', async () => {
    const { url } = await script({ body: 'ok' });
    for (const method of ['GET', 'DELETE', 'POST']) {
      const req = hyperquext(url, via({ method })).end().end('');
      req.on('response', () => req.end()).on('close', () => req.end());
      assert.deepEqual((await outcome(req)).events, ['response', 'end', 'close']);
    }
  });

  describe('whose source fails', () => {
    const cause = new Error('disk on fire');
    async function* failing() {
      yield pattern(1000);
      await sleep(30);
      throw cause;
    }
    const ways = {
      piped: (url) => readable(failing()).pipe(hyperquext.post(url, via())),
      'given as body': (url) => hyperquext.post(url, via({ body: failing() })),
    };
    for (const [name, send] of Object.entries(ways)) {
      it(`fail with that cause and never look finished, ${name}`, async () => {
        const site = await script({});
        assert.strictEqual(await failure(send(site.url)), cause);
        await sleep(30);
        assert.isFalse((await site.log()).some(({ whole }) => whole));
      });
    }

    it('fail when the source closes without an error', async () => {
      const { url } = await script({});
      const source = readable(new ReadableStream());
      setTimeout(() => source.destroy(), 20);
      await failure(source.pipe(hyperquext.post(url, via())), 'ERR_STREAM_PREMATURE_CLOSE');
    });

    it('fail when a stream is shorter than its Content-Length', async () => {
      const { url } = await script({});
      await failure(
        hyperquext.post(url, via({ body: chunked('abc'), headers: { 'Content-Length': 5 } })),
        'EINVAL',
      );
    });
  });

  describe('given as `body`', () => {
    const bytes = pattern(200_000);
    const kinds = {
      bytes: [() => bytes, true],
      'a view into a larger buffer': [() => new DataView(pattern(200_009).buffer, 0, 200_000), true],
      'an ArrayBuffer': [() => bytes.buffer, true],
      'a Blob': [() => new Blob([bytes]), true],
      'a Node stream': [() => readable(bytes)],
      'a web stream': [() => new Blob([bytes]).stream()],
      'an async iterable': [() => chunked(bytes.subarray(0, 5), new Uint8Array(), bytes.subarray(5))],
      'a function': [() => () => bytes, true],
      'an async function': [() => async () => chunked(bytes)],
    };
    for (const [name, [make, sized]] of Object.entries(kinds)) {
      it(`can be ${name}`, async () => {
        const site = await script({});
        await hyperquext.post(site.url, via({ body: make() })).bytes();
        const [entry] = await site.log();
        assert.equal(entry.sha256, await sha256(bytes));
        if (sized || !inNode) assert.equal(entry.headers['content-length'], '200000');
      });
    }
  });

  async function sent(options) {
    const site = await script({ echo: true });
    const bytes = await hyperquext.post(site.url, via(options)).bytes();
    const [{ headers, text }] = await site.log();
    assert.equal(headers['content-length'], String(bytes.length));
    return { type: headers['content-type'], text, bytes };
  }

  it('send `json`, with its type unless another is given', async () => {
    assert.include(await sent({ json: { é: [null] } }), { type: 'application/json', text: '{"é":[null]}' });
    assert.include(await sent({ json: false, headers: { 'content-TYPE': 'a/b' } }), {
      type: 'a/b',
      text: 'false',
    });
  });

  it('send `form`, where an array repeats its key', async () => {
    const expected = { type: 'application/x-www-form-urlencoded', text: 'a=1&a=2&%C3%A9=x+%26' };
    assert.include(await sent({ form: { a: [1, 2], é: 'x &' } }), expected);
  });

  it('send FormData as multipart, with names that cannot break out', async () => {
    const body = new FormData();
    body.append('naïve "name"\r\nx', 'one\ntwo');
    body.append('file', new Blob([pattern(70_000)], { type: 'image/png' }), 'ré"su\nmé.png');
    const { type, text, bytes } = await sent({ body });
    assert.include(text, 'name="naïve %22name%22%0D%0Ax"\r\n\r\none\r\ntwo\r\n');
    assert.include(text, 'filename="ré%22su%0Amé.png"\r\nContent-Type: image/png\r\n');
    const parsed = await new Response(new Uint8Array(bytes), {
      headers: { 'content-type': type },
    }).formData();
    assertBytes(new Uint8Array(await parsed.get('file').arrayBuffer()), pattern(70_000));
  });

  it('send a string as UTF-8', async () => {
    assertBytes((await sent({ body: 'é😀' })).bytes, utf8('é😀'));
  });
});
