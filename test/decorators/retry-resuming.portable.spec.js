import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { retry } from 'hyperquext/decorators';
import {
  assertBytes,
  concat,
  failure,
  MiB,
  outcome,
  pattern,
  script,
  sha256,
  sleep,
  streams,
  via,
} from '../support/portable.js';

const request = retry(hyperquext);
const quick = (options) => via({ retryDelay: 1, ...options });

describe('resuming', () => {
  const size = 300_000;
  const file = { size, ranges: true, headers: { etag: '"v1"' } };
  const cut = { ...file, cutAfter: 50_000 };

  it('goes on inside the same stream', async () => {
    const site = await script(cut, file);
    const { bytes, events, res } = await outcome(request(site.url, quick()));
    assertBytes(bytes, pattern(size));
    assert.deepEqual([events, res.statusCode], [['response', 'end', 'close'], 200]);
    assert.equal((await site.log())[1].headers['if-range'], '"v1"');
  });

  it("goes on under the caller's own Range", async () => {
    const { url } = await script(cut, file);
    assertBytes(
      await request(url, quick({ headers: { range: 'bytes=1000-200999' } })).bytes(),
      pattern(200_000, 1000),
    );
  });

  it('goes on after a stall, by Last-Modified, from a server that gives a little at a time', async () => {
    const dated = { ...file, headers: { 'last-modified': 'Wed, 01 Jan 2020 00:00:00 GMT' } };
    const { url } = await script({ ...dated, stallAfter: 50_000 }, { ...dated, maxRange: 40_000 });
    assertBytes(await request(url, quick({ timeout: 1000 })).bytes(), pattern(size));
  });

  it('gives up when attempts bring nothing', async () => {
    const site = await script(cut, { status: 500 });
    await failure(request(site.url, quick()), 'ECONNRESET');
    assert.isAtMost((await site.log()).length, 4);
  });

  const unprovable = {
    'the file has changed': [cut, { ...file, headers: { etag: '"v2"' } }],
    'the file has changed and If-Range is ignored': [
      cut,
      { ...file, ignoreIfRange: true, headers: { etag: '"v2"' } },
    ],
    'the range is ignored': [cut, { ...file, ranges: false }],
    'the range starts elsewhere': [cut, { ...file, rangeShift: 1 }],
    'the size has changed': [cut, { ...file, size: size + 1 }],
    'the answer has no validator': [cut, { ...file, ignoreIfRange: true, headers: {} }],
    'the validator is weak': [
      { ...cut, headers: { etag: 'W/"v1"' } },
      { ...file, headers: { etag: 'W/"v1"' } },
    ],
    'there is no validator': [
      { ...cut, headers: {} },
      { ...file, headers: {} },
    ],
  };
  for (const [name, replies] of Object.entries(unprovable)) {
    it(`splices nothing when ${name}`, async () => {
      const { bytes, events, error } = await outcome(request((await script(...replies)).url, quick()));
      assert.deepEqual([events, error.code], [['response', 'error', 'close'], 'ECONNRESET']);
      assert.isAtMost(bytes.length, 50_000);
    });
  }

  it('asks for no more once aborted', async () => {
    const site = await script(cut, file);
    const req = request(site.url, quick()).on('retry', () => req.abort());
    await outcome(req);
    await sleep(30);
    assert.lengthOf(await site.log(), 1);
  });

  // XHR drops what it has received when the connection breaks, so no attempt would make progress.
  if (streams) {
    it('refuses an answer that is longer than the range it names', async () => {
      const headers = { ...file.headers, 'content-range': `bytes 50000-59999/${size}` };
      const { url } = await script(cut, { status: 206, size: 20_000, chunked: true, headers });
      const { bytes, events, error } = await outcome(request(url, quick()));
      assert.deepEqual([events, error.code], [['response', 'error', 'close'], 'ERESUME']);
      assert.isAtMost(bytes.length, 60_000);
    });

    it('asks for the rest only when the reader wants it', async () => {
      const site = await script({ ...file, cutAfter: 1000 }, file);
      const req = request(site.url, quick());
      await req.whenResponse();
      await sleep(200);
      assert.lengthOf(await site.log(), 1);
      assertBytes(await req.bytes(), pattern(size));
    });

    it('brings 200 MiB through 20 cuts with the right hash', async function () {
      this.timeout(120_000);
      const big = { ...file, size: 200 * MiB };
      const site = await script(...Array(20).fill({ ...big, cutAfter: 9 * MiB }), big);
      const chunks = [];
      for await (const chunk of request(site.url, via())) chunks.push(chunk);
      assert.equal(...(await Promise.all([sha256(concat(chunks)), sha256(pattern(200 * MiB))])));
      assert.lengthOf(await site.log(), 21);
    });
  }
});
