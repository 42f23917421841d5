// An exchange lets go of what it holds when it is over, whether or not anyone reads.
import { getEventListeners } from 'node:events';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import hyperquext, { createResponse, devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { AN_HOUR, longTimers } from '../support/long-timers.js';
import { eventually, failure, MiB, outcome, sleep, via } from '../support/portable.js';
import { serve } from '../support/servers.js';

const copying = devcorators.intercept(async (options, next) => {
  const res = await next(options);
  return createResponse({ body: res }, res);
});

/** Each puts another stream in the place of the transport's response. */
const STAGES = {
  'no stage': (options) => [hyperquext, { keepAlive: true, ...options }],
  'a client': (options) => [createClient(), options],
  maxBytes: (options) => [createClient(), { ...options, maxBytes: MiB }],
  decompress: (options) => [createClient(), { ...options, query: 'gzip' }],
  resume: (options) => [createClient(), { ...options, query: 'ranges' }],
  'the cache': (options) => [createClient({ cache: true }), { ...options, query: 'cacheable' }],
  metaRefresh: (options) => [createClient({ metaRefresh: true }), options],
  "a caller's decorator": (options) => [createClient().use(copying), options],
  'all of them': (options) => [
    createClient({ cache: true, maxBytes: MiB, metaRefresh: true }).use(copying),
    { ...options, query: 'gzip+ranges+cacheable' },
  ],
};

/** Sends the body with its head, or a little later. */
const serveHello = (pause) =>
  serve((req, res) => {
    const body = req.url.includes('gzip') ? gzipSync('hello') : 'hello';
    res.setHeader('content-type', 'text/html').setHeader('trailer', 'x-sum');
    if (req.url.includes('gzip')) res.setHeader('content-encoding', 'gzip');
    if (req.url.includes('ranges')) res.setHeader('etag', '"1"').setHeader('accept-ranges', 'bytes');
    if (req.url.includes('cacheable')) res.setHeader('cache-control', 'max-age=60');
    res.addTrailers({ 'x-sum': '5' });
    if (!pause) return res.end(body);
    res.flushHeaders();
    setTimeout(() => res.end(body), pause);
  });

describe('a response that has arrived whole and is not read', () => {
  for (const [name, stage] of Object.entries(STAGES)) {
    for (const pause of [0, 15]) {
      it(`holds nothing, and is read later with its trailers: ${name}, ${pause ? 'after' : 'with'} its head`, async () => {
        const server = await serveHello(pause);
        const passAnHour = longTimers();
        const controller = new AbortController();
        const { signal } = controller;
        const [request, options] = stage(
          via({ signal, timeout: { total: AN_HOUR }, throttle: { concurrency: 1 } }),
        );
        const requests = [];
        for (const path of ['/1', '/2']) {
          requests.push(request(server.url + path, options));
          await requests.at(-1).whenResponse();
          await eventually(() => !getEventListeners(signal, 'abort').length);
          await sleep(5);
        }
        assert.equal(server.accepted, 1);
        controller.abort();
        passAnHour();
        await sleep(10);
        for (const req of requests) {
          assert.equal(await req.text(), 'hello');
          assert.deepEqual([req.res.trailers, req.res.rawTrailers], [{ 'x-sum': '5' }, ['x-sum', '5']]);
        }
      });
    }
  }

  it('leaves its socket to the next of 300 calls', async () => {
    const server = await serve((req, res) => res.end('hello world'));
    const client = createClient(via());
    const responses = [];
    for (let count = 0; count < 300; count++)
      responses.push(await client.post(server.url, { body: 'x' }).whenResponse());
    assert.isAtMost(server.accepted, 3);
    responses.pop().destroy();
    for (const res of responses) assert.equal(String(await res.toArray()), 'hello world');
    assert.equal(await client(server.url).text(), 'hello world');
    assert.isAtMost(server.accepted, 3);
  });

  it('can be aborted again once it is being read', async () => {
    const { url } = await serve((req, res) =>
      res.setHeader('content-encoding', 'gzip').end(gzipSync(Buffer.alloc(8 * MiB))),
    );
    const controller = new AbortController();
    const req = createClient(via({ signal: controller.signal }))(url);
    await req.whenResponse();
    await eventually(() => !getEventListeners(controller.signal, 'abort').length);
    await failure(
      req.once('data', () => controller.abort()),
      'ABORT_ERR',
    );
  });

  it("still times out under a decorator's body that needs more", async () => {
    const { url } = await serve((req, res) => res.end('start'));
    async function* endless(res) {
      yield* res;
      await new Promise(() => {});
    }
    const stalling = devcorators.intercept(async (options, next) => {
      const res = await next(options);
      return createResponse({ body: endless(res) }, res);
    });
    await failure(stalling(hyperquext)(url, via({ timeout: { total: 100 } })), 'ETIMEDOUT');
  });
});

describe('an unread response that breaks off', () => {
  it('fails through every stage, and lets go of its signal', async () => {
    const { url } = await serve((req, res) =>
      res
        .writeHead(200, { 'cache-control': 'max-age=60' })
        .write('part', () => setTimeout(() => res.destroy(), 20)),
    );
    const { signal } = new AbortController();
    const req = createClient(via({ cache: true, maxBytes: MiB, signal })).use(copying)(url);
    assert.equal((await outcome(req, { read: false })).error.code, 'ECONNRESET');
    assert.isEmpty(getEventListeners(signal, 'abort'));
  });
});
