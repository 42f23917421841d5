// An exchange lets go of what it holds when it is over, whether or not anyone reads.
import { getEventListeners } from 'node:events';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import hyperquext, { createResponse, devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import {
  assertBytes,
  eventually,
  failure,
  MiB,
  outcome,
  pattern,
  sleep,
  transport,
  via,
} from './portable/support.js';
import { printedBy } from './support/child.js';
import { scratchFolder, serve, serveRaw } from './support/servers.js';

const OPEN_FILES = `import { readdirSync } from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises';
  const openFiles = () => readdirSync('/dev/fd').length;
  async function openBeyond(before) {
    for (let tries = 0; tries < 100 && openFiles() > before; tries++) await sleep(20);
    return Math.max(0, openFiles() - before);
  }`;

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
        const controller = new AbortController();
        const { signal } = controller;
        const [request, options] = stage(
          via({ signal, timeout: { total: 400 }, throttle: { concurrency: 1 } }),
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
        await sleep(410);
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

describe('an unread hit in the file cache', () => {
  async function serveVersions() {
    let version = 0;
    return serve((req, res) => res.setHeader('cache-control', 'max-age=60').end(pattern(3 * MiB, version++)));
  }

  it('has closed its file, and so has one that was left in mid-body and collected', async () => {
    const { url } = await serveVersions();
    const printed = await printedBy(`${OPEN_FILES}
      process.on('warning', (warning) => console.log(warning.message));
      const client = createClient(via({ cacheDir: '${await scratchFolder()}' }));
      await client('${url}').bytes();
      const [before, kept] = [openFiles(), []];
      for (let count = 0; count < 5; count++) kept.push(await client('${url}').whenResponse());
      console.log(kept[0].fromCache, await openBeyond(before));
      await new Promise((resolve) => { const req = client('${url}'); req.once('data', () => resolve(void req.pause())); });
      const collecting = setInterval(gc, 20);
      console.log(await openBeyond(before), Buffer.concat(await kept[0].toArray()).length);
      clearInterval(collecting);`);
    assert.equal(printed, `true 0\n0 ${3 * MiB}`);
  });

  it('can be read after its entry has been replaced', async () => {
    const { url } = await serveVersions();
    const client = createClient(via({ cacheDir: await scratchFolder() }));
    await client(url).bytes();
    const late = client(url);
    await late.whenResponse();
    await sleep(60);
    assertBytes(await client(url, { headers: { 'cache-control': 'no-cache' } }).bytes(), pattern(3 * MiB, 1));
    assertBytes(await late.bytes(), pattern(3 * MiB));
  });

  it('fails clearly if another process has removed it', async () => {
    const [{ url }, cacheDir] = [await serveVersions(), await scratchFolder()];
    const client = createClient(via({ cacheDir }));
    await client(url).bytes();
    const late = client(url);
    await late.whenResponse();
    await sleep(60);
    await printedBy(`await createClient({ cacheDir: '${cacheDir}' }).delete('${url}').bytes();`);
    await failure(late, 'ECACHE');
  });
});

describe('a streamed upload', () => {
  it('that is refused leaves no socket, whether or not the answer is read', async () => {
    const { url } = await serve((req, res) => res.writeHead(401, { connection: 'close' }).end('no'));
    const printed = await printedBy(`${OPEN_FILES}
      import { Readable } from 'node:stream';
      const source = (count) => Readable.from(Array(count).fill(Buffer.alloc(16 * 1024)));
      await hyperquext('${url}', via()).text();
      const [before, statuses] = [openFiles(), new Set()];
      for (let round = 0; round < 200; round++) {
        const request = round % 2 ? hyperquext : createClient({ throwHttpErrors: false });
        const req = request.post('${url}', via({ body: source(1 + (round % 40)) }));
        statuses.add((await req.whenResponse()).statusCode);
        if (round % 3) await req.text();
      }
      console.log([...statuses].join(), await openBeyond(before));`);
    assert.equal(printed, '401 0');
  });

  it('is whole, or fails, after an early 200 whose head needs repair', async () => {
    let received = '';
    const { url } = await serveRaw((socket) => {
      socket.once('data', () => socket.write('HTTP/1.1 200 OK\nContent-Length: 2\n\nok'));
      socket.on('data', (chunk) => (received += chunk));
    });
    async function* slowly() {
      for (let count = 0; count < 5; count++) yield sleep(10).then(() => `part ${count}`);
    }
    const req = createClient(via()).post(url, { body: slowly() });
    if (transport === 'undici') return failure(req, 'EUNSUPPORTED');
    assert.equal(await req.text(), 'ok');
    await eventually(() => received.endsWith('part 4\r\n0\r\n\r\n'));
  });
});

describe('hosts that do not resolve', () => {
  it('leave nothing in the pool, however large `ca` is', async () => {
    const printed = await printedBy(`import { rootCertificates } from 'node:tls';
      const lookup = (name, options, answer) => answer(Object.assign(new Error('no such host'), { code: 'ENOTFOUND' }));
      const client = createClient(via({ ca: rootCertificates.join('\\n'), lookup, retry: false }));
      let agent;
      const fail = (name) => client('https://' + name + '.test').on('request', (sent) => (agent = sent.agent)).text().catch(() => {});
      const used = () => (gc(), process.memoryUsage().heapUsed);
      await fail('first');
      const before = used();
      for (let count = 0; count < 50; count++) await fail('host' + count);
      console.log(JSON.stringify([used() - before, Object.keys(agent?.sockets ?? {})]));`);
    const [grown, names] = JSON.parse(printed);
    assert.isBelow(grown, 2 * MiB);
    assert.isEmpty(names);
  });
});

describe('a 101 that nobody asked for', () => {
  for (const headers of ['Connection: upgrade\r\nUpgrade: x\r\n', '']) {
    it(`is an error that says so, and is sent once, ${headers ? 'with' : 'without'} an Upgrade header`, async () => {
      const server = await serveRaw((socket) =>
        socket.once('data', () => socket.write(`HTTP/1.1 101 Switching\r\n${headers}\r\n`)),
      );
      assert.match((await failure(createClient(via())(server.url), 'EUNSUPPORTED')).message, /101/);
      assert.equal(server.accepted, 1);
      await eventually(() => !server.sockets.size);
    });
  }
});
