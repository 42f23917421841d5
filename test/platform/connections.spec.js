import { AsyncLocalStorage } from 'node:async_hooks';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { parse } from 'node:url';
import { inspect, promisify } from 'node:util';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { certificates } from '../support/certificates.js';
import {
  eventually,
  failure,
  MiB,
  outcome,
  script,
  sleep,
  socketsSettle,
  transport,
  via,
} from '../support/portable.js';
import {
  afterTest,
  closedPort,
  lookup,
  scratchFolder,
  serve,
  serveRaw,
  serveTls,
} from '../support/servers.js';

const ok = (req, res) => res.end('ok');

describe('connections', () => {
  for (const keepAlive of [false, true]) {
    describe(`with keepAlive ${keepAlive}`, () => {
      it('do not queue: 20 requests are all held at once', async () => {
        let [held, most] = [0, 0];
        const { url } = await serve(async (req, res) => {
          most = Math.max(most, ++held);
          await eventually(() => most === 20);
          res.end(String(held--));
        });
        await Promise.all(Array.from({ length: 20 }, () => hyperquext(url, via({ keepAlive })).text()));
        assert.equal(most, 20);
      });

      it('can be 1,000 at once', async () => {
        const waiting = [];
        const { url } = await serve(
          (req, res) => waiting.push(res) === 1000 && waiting.forEach((each) => each.end('ok')),
        );
        const texts = await Promise.all(
          Array.from({ length: 1000 }, () => hyperquext(url, via({ keepAlive })).text()),
        );
        assert.equal(texts.join(''), 'ok'.repeat(1000));
      });

      it(keepAlive ? 'are reused, and gather no listeners' : 'are one for each request', async () => {
        const server = await serve(ok);
        const counts = new Set();
        for (let index = 0; index < 200; index++) {
          const req = hyperquext
            .put(server.url, via({ keepAlive, timeout: { idle: 9000, connect: 9000 } }))
            .setTimeout(9000)
            .end('a');
          req.on(
            'response',
            ({ socket }) =>
              index &&
              socket &&
              counts.add(socket.eventNames().flatMap((name) => socket.listeners(name)).length),
          );
          await req.text();
        }
        assert.isAtMost(counts.size, 1);
        if (keepAlive) assert.isAtMost(server.accepted, 2);
        else assert.equal(server.accepted, 200);
      });
    });
  }

  it('that are kept alive do not hold the process open', async () => {
    const server = await serve(ok);
    server.keepAliveTimeout = 60_000;
    const basequest = transport === 'undici' ? "require('hyperquext/undici').undiciRequest()" : 'undefined';
    const program = `require('hyperquext/client').createClient({ basequest: ${basequest}, timeout: { total: 60000, idle: 60000 } })('${server.url}').pipe(process.stdout)`;
    assert.equal(
      (await promisify(execFile)(process.execPath, ['-e', program], { timeout: 15_000 })).stdout,
      'ok',
    );
  });

  it("keep each caller's async context when they are reused", async () => {
    const { url } = await serve((req, res) => res.write('o', () => setTimeout(() => res.end('k'), 5)));
    const storage = new AsyncLocalStorage();
    for (const request of [hyperquext, hyperquext, createClient()]) {
      async function contextsOf(id) {
        const seen = new Set();
        const note = () => seen.add(storage.getStore());
        const req = storage.run(id, () => request(url, via({ keepAlive: true }), note).on('data', note));
        await once(req.on('end', note), 'close');
        return [...seen];
      }
      assert.deepEqual(await Promise.all([1, 2, 3].map(contextsOf)), [[1], [2], [3]]);
      await sleep(10);
    }
  });

  it('are reused after an empty response that nobody has read, which can still be read', async () => {
    const server = await serve((req, res) => res.writeHead(200, { 'content-length': 9 }).end());
    const requests = [];
    for (let count = 0; count < 5; count++) {
      await requests[requests.push(hyperquext.head(server.url, via({ keepAlive: true }))) - 1].whenResponse();
      await socketsSettle();
    }
    // undici closes the connection after a HEAD.
    if (transport === 'http') assert.equal(server.accepted, 1);
    for (const req of requests) await Promise.all([once(req.res.resume(), 'end'), once(req, 'close')]);
  });

  it('are reused after an empty response that is read at once', async () => {
    const server = await serve((req, res) => res.writeHead(204).end());
    for (const request of [hyperquext, hyperquext, createClient(), createClient()]) {
      assert.equal(await request(server.url, via({ keepAlive: true })).text(), '');
      await socketsSettle();
    }
    assert.equal(server.accepted, 1);
  });

  it("hold the process open for a request in an agent's queue", async () => {
    const server = await serve((req, res) => setTimeout(() => res.end('ok'), 30));
    const program = `
      const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
      const client = require('hyperquext/client').createClient({ agent });
      for (const _ of [1, 2, 3]) client('${server.url}').text().then((text) => process.stdout.write(text));`;
    const { stdout } = await promisify(execFile)(process.execPath, ['-e', program], { timeout: 10_000 });
    assert.equal(stdout, 'okokok');
  });

  it('are not reused after bytes that nobody asked for', async () => {
    const reply = (body) => `HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\n${body}`;
    const server = await serveRaw((socket) => socket.on('data', () => socket.write(reply('real'))));
    await hyperquext(server.url, via({ keepAlive: true })).text();
    await socketsSettle();
    for (const socket of server.sockets) socket.write(reply('fake'));
    await socketsSettle();
    assert.deepEqual(
      [await hyperquext(server.url, via({ keepAlive: true })).text(), server.accepted],
      ['real', 2],
    );
  });

  describe('that die as they are reused', () => {
    async function afterWarmUp(send) {
      const { url } = await serve((req, res) => {
        if (req.socket.used) return req.socket.destroy();
        req.socket.used = true;
        req.pipe(res);
      });
      await hyperquext(url, via({ keepAlive: true })).text();
      await socketsSettle();
      return send(url, via({ keepAlive: true }));
    }

    it('are replaced for an idempotent request, which has one final request', async () => {
      const finals = [];
      const req = await afterWarmUp((url, options) =>
        hyperquext
          .put(url, options)
          .on('finalRequest', (sent) => finals.push(sent))
          .end('again'),
      );
      assert.equal(await req.text(), 'again');
      assert.deepEqual(
        finals.map(({ res }) => res === req.res),
        [true],
      );
    });

    it('fail a POST', async () => {
      await failure(
        await afterWarmUp((url, options) => hyperquext.post(url, options).end('once')),
        'ECONNRESET',
      );
    });
  });

  it("keep Node's error codes", async () => {
    const url = `http://127.0.0.1:${await closedPort()}/`;
    assert.include((await failure(hyperquext(url, via()), 'ECONNREFUSED')).message, `GET ${url}: connect`);
  });

  it('fail on a reply that is not HTTP, and show none of it', async () => {
    const { url } = await serveRaw((socket) =>
      socket.end('HTTP/1.1 200 OK\r\nSet-Cookie: s3cret\r\nbad header\r\n\r\n'),
    );
    const error = await failure(hyperquext(url, via()), 'HPE_INVALID_HEADER_TOKEN');
    assert.notMatch(inspect(error, { depth: 9 }) + JSON.stringify(error), /s3cret|rawPacket/);
  });

  it('fail on an upgrade that nobody asked for', async () => {
    const { url } = await serveRaw((socket) =>
      socket.write('HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n'),
    );
    await failure(hyperquext(url, via()), 'EUNSUPPORTED');
  });

  it('read a body that ends with the connection', async () => {
    const { url } = await serveRaw((socket) =>
      socket.once('data', () => socket.end('HTTP/1.0 200 OK\r\n\r\nall')),
    );
    assert.equal(await hyperquext(url, via()).text(), 'all');
  });

  it('refuse a head above maxHeaderSize by name, and keep 3,000 headers below it', async () => {
    const many = Array.from({ length: 3000 }, (_, index) => `h${index}: x\r\n`).join('');
    const head = (text) =>
      serveRaw((socket) =>
        socket.once('data', () => socket.end(`HTTP/1.1 200 OK\r\n${text}Content-Length: 0\r\n\r\n`)),
      );
    assert.equal((await outcome(hyperquext((await head(many)).url, via()))).res.headers.h2999, 'x');
    const { url } = await head(`big: ${'x'.repeat(300 * 1024)}\r\n`);
    assert.include((await failure(hyperquext(url, via()), 'HPE_HEADER_OVERFLOW')).message, 'maxHeaderSize');
    assert.equal(await hyperquext(url, via({ maxHeaderSize: MiB })).text(), '');
  });

  it('time out while connecting', async () => {
    const { port } = await serveRaw(() => {});
    assert.equal(
      (await failure(hyperquext(`https://127.0.0.1:${port}`, via({ timeout: { connect: 50 } })), 'ETIMEDOUT'))
        .phase,
      'connect',
    );
  });

  it('absorb errors that come after a timeout or an abort', async () => {
    const { url } = await script({ silent: true });
    for (const [timeout, expected] of [
      [20, ['error', 'close']],
      [0, ['close']],
    ]) {
      const req = hyperquext(url, via({ timeout }));
      const done = outcome(req);
      const [sent] = await once(req, 'request');
      if (!timeout) req.abort();
      const { events } = await done;
      sent.emit('error', new Error('late'));
      await sleep(5);
      assert.deepEqual(events, expected);
    }
  });

  it('reach an IPv6 address, with its brackets in Host', async () => {
    const { url, port } = await serve((req, res) => res.end(req.headers.host), { host: '::1' });
    assert.equal(await hyperquext(url, via()).text(), `[::1]:${port}`);
    assert.equal(await hyperquext(via(parse(url))).text(), `[::1]:${port}`);
  });

  it('take the result of url.parse, without doubling its query', async () => {
    const { url } = await serve((req, res) => res.end(`${req.url} ${req.headers.authorization}`));
    const uri = `${url.replace('//', '//a:b@')}/p?q=1`;
    for (const parts of [parse(uri), parse(uri, true), { ...parse(uri), uri }]) {
      assert.equal(await hyperquext(Object.assign(parts, via())).text(), '/p?q=1 Basic YTpi');
    }
  });

  it('pass on socketPath, lookup and localAddress', async () => {
    const socketPath = `${await scratchFolder()}/socket`;
    const local = http.createServer(ok).listen(socketPath);
    afterTest(() => local.close());
    assert.equal(await hyperquext(via({ socketPath, path: '/' })).text(), 'ok');
    const { port } = await serve((req, res) => res.end(req.socket.remoteAddress));
    assert.equal(
      await hyperquext(`http://target.test:${port}`, via({ lookup, localAddress: '127.0.0.2' })).text(),
      '127.0.0.2',
    );
  });

  if (transport === 'http') {
    it('use the agent or the connection that is given', async () => {
      const server = await serve(ok);
      const agent = new http.Agent({ keepAlive: true });
      for (const given of [agent, { http: agent }]) await hyperquext(server.url, { agent: given }).text();
      assert.equal(server.accepted, 1);
      assert.equal(
        await hyperquext('http://target.test/', {
          createConnection: () => net.connect(server.port, '127.0.0.1'),
        }).text(),
        'ok',
      );
    });

    it('time each step', async () => {
      const { port } = await serveTls(ok);
      const { res } = await outcome(
        hyperquext(`https://target.test:${port}`, { lookup, ca: certificates().server.cert }),
      );
      const steps = ['dns', 'connect', 'tls', 'firstByte', 'total'].map((step) => res.timings[step]);
      assert.isTrue(
        steps.every((time, index) => time >= (steps[index - 1] ?? 0)),
        String(steps),
      );
    });

    it("carry an upload to a plugin's own ClientRequest", async () => {
      const { url } = await script({ echo: true });
      const proxy = hyperquext.createRequestProxy({ method: 'POST' });
      const sent = http.request(url, { method: 'POST', agent: false });
      proxy.emit('request', sent);
      proxy.emit('finalRequest', sent);
      assert.equal(await proxy.end('mine').text(), 'mine');
    });
  }
});
