import { assert } from 'chai';
import hyperquext from 'hyperquext';
import {
  assertBytes,
  concat,
  disconnected,
  failure,
  inNode,
  MiB,
  outcome,
  pattern,
  rejection,
  runtime,
  script,
  sleep,
  streams,
  toArray,
  via,
} from '../support/portable.js';

describe('downloads', () => {
  it('arrive byte for byte', async () => {
    const { url } = await script({ size: 5 * MiB + 3 });
    assertBytes((await outcome(hyperquext(url, via()))).bytes, pattern(5 * MiB + 3));
  });

  for (const mark of [
    [0xef, 0xbb, 0xbf],
    [0xff, 0xfe],
    [0xfe, 0xff],
  ]) {
    it(`keep a leading byte order mark of ${mark[0].toString(16)}`, async () => {
      const bytes = concat([Uint8Array.from(mark), pattern(999)]);
      const { url } = await script({ bytes, headers: { 'content-type': 'text/plain' } });
      assertBytes(await hyperquext(url, via()).bytes(), bytes);
    });
  }

  it('keep every byte for a reader that comes long after the response', async () => {
    const { url } = await script({ size: MiB });
    const req = hyperquext(url, via());
    await req.whenResponse();
    await sleep(150);
    assertBytes(concat(await toArray(req)), pattern(MiB));
  });

  it('can be read from `res`, and the request still ends and closes', async () => {
    const { url } = await script({ size: MiB });
    const req = hyperquext(url, via());
    const done = outcome(req, { read: false });
    assertBytes(concat(await toArray(await req.whenResponse())), pattern(MiB));
    assert.deepEqual((await done).events, ['response', 'end', 'close']);
  });

  it('decode characters that are split between chunks after setEncoding', async () => {
    const { url } = await script({ body: 'é€😀', chunkSize: 1, interval: 2 });
    assert.equal((await toArray(hyperquext(url, via()).setEncoding('utf8'))).join(''), 'é€😀');
  });

  it('accept 40 KiB of response headers', async () => {
    const { url } = await script({ headers: { 'x-big': 'x'.repeat(40 * 1024) } });
    const { res } = await outcome(hyperquext(url, via()));
    assert.lengthOf(res.headers['x-big'], 40 * 1024);
  });

  for (const chunked of [false, true]) {
    describe(`that are cut (${chunked ? 'chunked' : 'with a length'})`, () => {
      const cut = async () =>
        hyperquext((await script({ size: 100_000, cutAfter: 5000, chunked })).url, via());

      it('give one error and no end', async () => {
        assert.match((await failure(await cut(), 'ECONNRESET')).message, /^GET http/);
      });

      it('fail a collector', async () => {
        await rejection((await cut()).bytes(), 'ECONNRESET');
      });

      it('fail a loop over `res`', async () => {
        await rejection(toArray(await (await cut()).whenResponse()), 'ECONNRESET');
      });

      it('fail a loop that starts after the cut', async () => {
        const req = await cut();
        await outcome(req, { read: false });
        await rejection(toArray(req), 'ECONNRESET');
      });
    });
  }

  it('fail when cut, whatever the status', async () => {
    const { url } = await script({ status: 404, size: 100_000, cutAfter: 5000 });
    await rejection(hyperquext(url, via()).bytes(), 'ECONNRESET');
  });

  // Firefox reads on from the network whatever its reader does, and XHR has no way to wait.
  if (streams && runtime !== 'firefox') {
    it('hold the server back while nobody reads', async () => {
      const site = await script({ endless: true });
      const req = hyperquext(site.url, via());
      req.once('data', () => req.pause());
      await sleep(700);
      assert.isBelow((await site.log())[0].sent, 32 * MiB);
      req.abort();
    });
  }

  describe('that are given up', () => {
    const slow = () => script({ endless: true, chunkSize: 2048, interval: 5 });

    it('close alone on abort(), and the server sees it', async () => {
      const site = await slow();
      const req = hyperquext(site.url, via()).on('response', () => req.abort());
      assert.deepEqual((await outcome(req)).events, ['response', 'close']);
      await disconnected(site);
    });

    it('send nothing if aborted at once', async () => {
      const site = await slow();
      assert.deepEqual((await outcome(hyperquext(site.url, via()).abort())).events, ['close']);
      assert.isEmpty(await site.log());
    });

    it('close when `res` is destroyed', async () => {
      const site = await slow();
      const req = hyperquext(site.url, via()).on('response', (res) => res.destroy());
      assert.deepEqual((await outcome(req)).events, ['response', 'close']);
      await disconnected(site);
    });

    it('close when the sink they are piped to dies', async () => {
      const [site, sinkSite] = [await slow(), await script({})];
      const req = hyperquext(site.url, via());
      const sink = req.pipe(hyperquext.post(sinkSite.url, via()));
      await req.whenResponse();
      sink.abort();
      await disconnected(site);
    });

    it('fail with an AbortError on the signal', async () => {
      const site = await slow();
      const controller = new AbortController();
      const req = hyperquext(site.url, via({ signal: controller.signal })).on('response', () =>
        controller.abort('why'),
      );
      assert.include(await failure(req, 'ABORT_ERR'), { name: 'AbortError', cause: 'why' });
      await disconnected(site);
    });

    it('send nothing on a signal that is already aborted', async () => {
      const site = await slow();
      await failure(hyperquext(site.url, via({ signal: AbortSignal.abort() })), 'ABORT_ERR');
      assert.isEmpty(await site.log());
    });
  });

  it('leave no listener on a signal that many share', async () => {
    const { url } = await script({});
    const { signal } = new AbortController();
    let listeners = 0;
    signal.addEventListener = () => assert.equal(++listeners, 1);
    signal.removeEventListener = () => (listeners = 0);
    await Promise.all(
      Array.from({ length: inNode ? 300 : 30 }, () => outcome(hyperquext(url, via({ signal })))),
    );
    assert.equal(listeners, 0);
  });

  describe('with maxBytes', () => {
    it('pass at the limit', async () => {
      const { url } = await script({ size: 1000 });
      assert.lengthOf((await outcome(hyperquext(url, via({ maxBytes: 1000 })))).bytes, 1000);
    });

    it('fail by the announced length, before the body', async () => {
      const { url } = await script({ size: 100_000, stallAfter: 2000 });
      assert.include(
        (await failure(hyperquext(url, via({ maxBytes: 50_000 })), 'ETOOLARGE')).message,
        'maxBytes',
      );
    });

    it('fail when endless, and hang up', async () => {
      const site = await script({ endless: true, interval: 1 });
      await rejection(hyperquext(site.url, via({ maxBytes: MiB })).bytes(), 'ETOOLARGE');
      await disconnected(site);
    });
  });
});
