// 200,000 mixed requests must leave the heap where the first 20,000 left it, and no socket, file or listener.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { getEventListeners, once } from 'node:events';
import { createReadStream, readdirSync } from 'node:fs';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { each } from 'hyperquext/streams';
import { undiciRequest } from 'hyperquext/undici';
import { freePort } from '../scripts/programs.js';

const AT_ONCE = 50;

function serve() {
  const server = http.createServer({ keepAliveTimeout: 0 }, (req, res) => {
    if (req.url === '/moved') res.writeHead(307, { location: '/' }).end();
    else if (req.url === '/refuse') res.writeHead(401, { connection: 'close' }).end('no');
    else if (req.url === '/stall') res.write('part');
    else if (req.url !== '/silent') req.resume().on('end', () => res.end('ok'));
  });
  server.listen(0, '127.0.0.1', () => process.send(server.address().port));
  process
    .on('message', () => process.send(server.closeIdleConnections() ?? 'closed'))
    .on('disconnect', process.exit);
}

async function soak() {
  const server = fork(new URL(import.meta.url), ['serve']);
  const origin = `http://127.0.0.1:${(await once(server, 'message'))[0]}`;
  const { signal } = new AbortController();
  const clients = [undefined, undiciRequest()].map((basequest) =>
    createClient({ basequest, baseUrl: origin, signal, retry: false }),
  );

  const openFiles = () => readdirSync('/dev/fd').length;
  const closedOrigin = `http://127.0.0.1:${await freePort()}`;
  const noSuchHost = (name, options, answer) => answer(Object.assign(new Error(name), { code: 'ENOTFOUND' }));
  let deadHosts = 0;

  const succeeds = async (req) => assert.equal(await req.text(), 'ok');
  const kinds = [
    ...Array(5).fill((client) => succeeds(client('/', { timeout: 60_000, throttle: { concurrency: 20 } }))),
    () => succeeds(hyperquext(origin, { keepAlive: true, signal })),
    (client) => succeeds(client('/moved')),
    (client) => succeeds(client.put('/moved').end('data')),
    (client) => assert.rejects(client('/silent', { timeout: { total: 5 } }).text(), { code: 'ETIMEDOUT' }),
    (client) => client.post('/', { body: 'data' }).whenResponse(),
    (client) =>
      client('/', { timeout: { total: 600_000 }, maxBytes: 9, throttle: { concurrency: 20 } }).whenResponse(),
    (client) =>
      assert.rejects(client(`https://${deadHosts++}.test`, { lookup: noSuchHost }).text(), {
        code: 'ENOTFOUND',
      }),
    (client) => {
      const req = client('/stall');
      return once(
        req.on('data', () => req.abort()),
        'close',
      );
    },
  ];

  // Each of these uses up a port or reads a file, so they are one call in a hundred.
  const rareKinds = [
    async (client) => {
      const body = createReadStream(process.execPath);
      assert.equal(
        (await client.post('/refuse', { body, throwHttpErrors: false }).whenResponse()).statusCode,
        401,
      );
    },
    (client) =>
      assert.rejects(client.post('/refuse', { body: createReadStream(process.execPath) }).text(), {
        statusCode: 401,
      }),
    (client) => assert.rejects(client(closedOrigin).text(), { code: 'ECONNREFUSED' }),
  ];

  async function after(count) {
    const kindOf = (index) =>
      index % 101 ? kinds[index % kinds.length] : rareKinds[index % rareKinds.length];
    const send = (index) => kindOf(index)(clients[index % 2]);
    for await (const { error } of each(Array(count).keys(), send, { concurrency: AT_ONCE }))
      assert.ifError(error);
    // How many sockets are pooled is chance. With the idle ones closed, any that is left is a leak.
    await sleep(500);
    await once(server.send('close idle') && server, 'message');
    await sleep(500);
    globalThis.gc();
    return { heap: process.memoryUsage().heapUsed / 2 ** 20, files: openFiles() };
  }

  // Node opens a few files of its own at the first connection.
  await succeeds(hyperquext(origin));
  await sleep(100);
  const filesAtFirst = openFiles();
  const [early, late] = [await after(20_000), await after(180_000)];
  server.kill();
  console.log(
    `heap: ${early.heap.toFixed(1)} then ${late.heap.toFixed(1)} MiB; open files: ${filesAtFirst} then ${late.files}`,
  );
  // Twelve bytes left by each request would be more than this.
  assert.ok(late.heap - early.heap < 2, 'the heap has grown');
  assert.ok(late.files <= filesAtFirst, 'sockets or files were left open');
  assert.deepEqual(getEventListeners(signal, 'abort'), [], 'the signal is still listened to');
}

await (process.argv[2] === 'serve' ? serve() : soak());
