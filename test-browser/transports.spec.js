import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { lines, ndjson, sse } from 'hyperquext/streams';
import {
  assertBytes,
  concat,
  failure,
  MiB,
  outcome,
  pattern,
  rejection,
  script,
  toArray,
  transport,
  utf8,
  via,
} from '../test/support/portable.js';

const EVENTS = { 'content-type': 'text/event-stream' };
const MARK = [0xef, 0xbb, 0xbf];

/** It sends the body and then stays open. */
const live = (bytes, headers = EVENTS) =>
  script({ bytes: concat([bytes, utf8('\n')]), headers, chunked: true, stallAfter: bytes.length });

async function first(iterator) {
  const { value } = await iterator.next();
  await iterator.return();
  return value;
}

async function firstChunk(stream) {
  const chunk = await new Promise((resolve, reject) => stream.once('data', resolve).on('error', reject));
  stream.destroy();
  return chunk;
}

describe('a response that stays open', () => {
  const json = { 'content-type': 'application/x-ndjson' };

  it('gives sse an event, on another origin and beside an upload listener', async () => {
    const { otherUrl } = await live(utf8('data: é\n\n'));
    const req = createClient().post(otherUrl, { json: 1 });
    assert.equal((await first(sse(req.on('uploadProgress', () => {})))).data, 'é');
  });

  it('gives ndjson a value, from the request or from its response', async () => {
    const { url } = await live(utf8('{"a":"é"}\n'), json);
    assert.deepEqual(await first(ndjson(createClient(via())(url))), { a: 'é' });
    assert.deepEqual(await first(ndjson(await createClient(via())(url).whenResponse())), { a: 'é' });
  });

  it('gives text after setEncoding, on the request or on its response', async () => {
    const { url } = await live(utf8('é€'), json);
    assert.equal(await firstChunk(hyperquext(url, via()).setEncoding('utf8')), 'é€');
    const res = await hyperquext(url, via()).whenResponse();
    assert.equal(await firstChunk(res.setEncoding('utf8')), 'é€');
  });

  it('gives lines in a legacy encoding', async () => {
    const headers = { 'content-type': 'text/csv; charset=windows-1251' };
    const { url } = await live(Uint8Array.of(0xc4, 0xe0, 0xe4, 0xe0, 10), headers);
    assert.equal(await first(lines(hyperquext(url, via()))), 'Дада');
  });

  it('gives the bytes of an event stream to any reader', async () => {
    const { url } = await live(Uint8Array.of(0x3a, 0xff, 0x80, 0, 10));
    assert.deepEqual([...(await firstChunk(hyperquext(url, via())))], [0x3a, 0xff, 0x80, 0, 10]);
  });
});

describe('bytes that are streamed as text', () => {
  const bodies = {
    'every byte': pattern(70_000),
    'a mark alone': Uint8Array.from(MARK),
    'a mark and ASCII': concat([MARK, utf8('data: a\n\n')]),
    'a mark and other characters': concat([MARK, utf8('data: a\n\ndata: é€😀\uf7c3\n\n')]),
  };
  for (const [name, bytes] of Object.entries(bodies)) {
    it(`are exact for ${name}`, async () => {
      const whole = await script({ bytes, headers: EVENTS });
      assertBytes((await outcome(hyperquext(whole.otherUrl, via()))).bytes, bytes);
      const slow = await script({
        bytes,
        headers: EVENTS,
        chunkSize: Math.ceil(bytes.length / 3),
        interval: 60,
      });
      assertBytes((await outcome(hyperquext(slow.url, via()))).bytes, bytes);
    });
  }

  for (const bytes of [Uint8Array.of(...MARK, 0x61, 0xff), Uint8Array.of(0xfe, 0xff, 0, 0x61, 0, 0x62)]) {
    it(`are exact, or an error, for ${bytes}`, async () => {
      const { url } = await script({ bytes, headers: EVENTS });
      assertBytes(await hyperquext(url, via()).bytes(), bytes);
      if (transport === 'xhr') await failure(hyperquext(url, via()));
      else assertBytes((await outcome(hyperquext(url, via()))).bytes, bytes);
    });
  }

  for (const into of [1, 2, 3]) {
    it(`are exact when a body with a mark is cut ${into} bytes into a character, and resumed`, async () => {
      const text = `\ufeff${'a'.repeat(2000)}😀z`;
      const file = { bytes: utf8(text), ranges: true, headers: { etag: '"1"', 'content-type': 'text/csv' } };
      const { url } = await script({ ...file, cutAfter: 2003 + into }, file);
      const parts = await toArray(createClient(via({ retryDelay: 0 }))(url).setEncoding('utf8'));
      assert.equal(parts.join(''), text);
    });
  }

  it('are never spliced at the wrong place when UTF-16 is cut', async () => {
    const bytes = Uint8Array.of(0xff, 0xfe, ...[...'a\n'.repeat(1000)].flatMap((c) => [c.charCodeAt(0), 0]));
    const file = { bytes, ranges: true, headers: { etag: '"1"', 'content-type': 'text/csv' } };
    const { url } = await script({ ...file, cutAfter: 2002 }, file);
    const got = await toArray(lines(createClient(via({ retryDelay: 0 }))(url))).catch(({ code }) => code);
    if (got !== 'EUNSUPPORTED' || transport !== 'xhr') assert.deepEqual(got, Array(1000).fill('a'));
  });

  it('are exact when they were compressed', async () => {
    const bytes = concat([MARK, utf8('data: a\n\n')]);
    const zipped = new Response(new Blob([bytes]).stream().pipeThrough(new CompressionStream('gzip')));
    const headers = { ...EVENTS, 'content-encoding': 'gzip' };
    const { url } = await script({ bytes: new Uint8Array(await zipped.arrayBuffer()), headers });
    assertBytes((await outcome(hyperquext(url, via()))).bytes, bytes);
    assert.equal((await first(sse(hyperquext(url, via())))).data, 'a');
  });
});

if (transport === 'xhr') {
  describe('what XHR keeps', () => {
    const event = `id: 7\ndata: ${'x'.repeat(60_000)}\n\n`;

    it('makes sse reconnect after 8 MiB', async () => {
      const site = await script(
        { body: event, headers: EVENTS, endless: true, interval: 20 },
        { status: 204 },
      );
      let size = 0;
      for await (const { data } of sse(() => hyperquext(site.url, via()), { retryDelay: 0 }))
        size += data.length;
      assert.isAbove(size, MiB);
      assert.equal((await site.log())[1].headers['last-event-id'], '7');
    });

    it('fails the others at maxBytes', async () => {
      const { url } = await script({ body: event, headers: EVENTS, endless: true, interval: 20 });
      const open = () => hyperquext(url, via({ maxBytes: MiB }));
      assert.include((await rejection(toArray(lines(open())), 'ETOOLARGE')).message, 'maxBytes');
      await rejection(toArray(sse(open)), 'ETOOLARGE');
    });

    it('refuses a setting of fetch that it cannot honour', async () => {
      const site = await script({});
      const error = await failure(
        hyperquext(site.url, via({ fetchInit: { cache: 'reload' } })),
        'EUNSUPPORTED',
      );
      assert.include(error.message, 'fetchInit.cache');
      assert.isEmpty(await site.log());
    });
  });
}

describe('beside an upload listener', () => {
  const post = (url, options) =>
    hyperquext.post(url, { body: 'a', ...options }).on('uploadProgress', () => {});

  it('fetchInit still sends cookies to another origin', async () => {
    const site = await script({});
    document.cookie = 'beside=1';
    await post(site.otherUrl, { fetchInit: { credentials: 'include' } }).text();
    await post(site.url, { credentials: 'omit' }).text();
    document.cookie = 'beside=; max-age=0';
    const [included, omitted] = await site.log();
    assert.include(included.headers.cookie, 'beside=1');
    assert.isUndefined(omitted.headers.cookie);
  });

  it('fetchInit still sends its headers', async () => {
    const site = await script({});
    await post(site.url, { fetchInit: { headers: { 'x-a': '1' } } }).text();
    assert.equal((await site.log())[0].headers['x-a'], '1');
  });

  it('a redirect that is not wanted is not followed', async () => {
    const target = await script({});
    const { url } = await script({ status: 307, headers: { location: target.url } });
    await failure(post(url, { redirect: 'manual' }), 'EUNSUPPORTED');
    assert.isEmpty(await target.log());
  });
});

describe('an option of the browser', () => {
  it('fails with EINVAL if it is misspelt', async () => {
    const { url } = await script({});
    await failure(hyperquext(url, { transport: 'XHR' }), 'EINVAL');
    await failure(hyperquext(url, via({ credentials: 'includes' })), 'EINVAL');
  });
});

describe('a URL that the browser reads by itself', () => {
  const client = createClient(
    via({ baseUrl: 'http://127.0.0.1:1/api', query: { key: 'k' }, cache: 'memory' }),
  );

  it('may be data:', async () => {
    assert.deepEqual(await client('data:application/json;base64,eyJhIjoxfQ==').json(), { a: 1 });
    assert.equal(await client("data:image/svg+xml,%3csvg a='b c'/%3e").text(), "<svg a='b c'/>");
  });

  it('may be blob:', async () => {
    assertBytes(await client(URL.createObjectURL(new Blob([pattern(999)]))).bytes(), pattern(999));
  });
});

describe('download progress from another origin', () => {
  async function totals(headers) {
    const { otherUrl } = await script({ size: 200_000, headers });
    const seen = new Set();
    await hyperquext(otherUrl, via())
      .on('downloadProgress', ({ total }) => seen.add(total))
      .bytes();
    return [...seen];
  }

  it('has a total only where a Content-Encoding would show', async () => {
    assert.deepEqual(await totals({ 'access-control-expose-headers': 'ETag' }), [undefined]);
    for (const exposed of ['*', 'Access-Control-Expose-Headers, Content-Encoding'])
      assert.deepEqual(await totals({ 'access-control-expose-headers': exposed }), [200_000]);
  });
});
