import { AsyncLocalStorage } from 'node:async_hooks';
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, openAsBlob } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import http from 'node:http';
import net from 'node:net';
import { Readable, Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { parse } from 'node:url';
import { inspect, promisify } from 'node:util';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { certificates } from './support/certificates.js';
import {
  eventually,
  failure,
  MiB,
  outcome,
  pattern,
  rejection,
  script,
  sha256,
  sleep,
  transport,
  via,
} from './portable/support.js';
import {
  afterTest,
  closedPort,
  lookup,
  scratchFolder,
  serve,
  serveRaw,
  serveTls,
} from './support/servers.js';

const ok = (req, res) => res.end('ok');
const devNull = () => new Writable({ write: (chunk, encoding, done) => done() });

/** Up to 4 GiB, counting what has been taken. */
function flood() {
  const chunk = Buffer.alloc(64 * 1024);
  const source = new Readable({
    read: () => source.push((source.taken += chunk.length) > 2 ** 32 ? null : chunk),
  });
  return Object.assign(source, { taken: 0 });
}

describe('connections', () => {
  for (const keepAlive of [false, true]) {
    describe(`with keepAlive ${keepAlive}`, () => {
      it('do not queue: 20 requests held for 3 s are all held at once', async () => {
        let [held, most] = [0, 0];
        const { url } = await serve((req, res) => {
          most = Math.max(most, ++held);
          setTimeout(() => res.end(String(held--)), 3000);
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
      (await promisify(execFile)(process.execPath, ['-e', program], { timeout: 3500 })).stdout,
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
      await sleep(5);
    }
    // undici closes the connection after a HEAD.
    if (transport === 'http') assert.equal(server.accepted, 1);
    for (const req of requests) await Promise.all([once(req.res.resume(), 'end'), once(req, 'close')]);
  });

  it('are reused after an empty response that is read at once', async () => {
    const server = await serve((req, res) => res.writeHead(204).end());
    for (const request of [hyperquext, hyperquext, createClient(), createClient()]) {
      assert.equal(await request(server.url, via({ keepAlive: true })).text(), '');
      await sleep(5);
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
    await sleep(10);
    for (const socket of server.sockets) socket.write(reply('fake'));
    await sleep(20);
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
      await sleep(10);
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

  describe('over TLS', () => {
    it('check the certificate against `ca`, each request for itself', async () => {
      const { url } = await serveTls(ok);
      const { server, client } = certificates();
      for (const keepAlive of [false, true]) {
        assert.equal(await hyperquext(url, via({ keepAlive, ca: server.cert })).text(), 'ok');
        assert.equal(await hyperquext(url, via({ keepAlive, rejectUnauthorized: false })).text(), 'ok');
        await failure(hyperquext(url, via({ keepAlive })), 'DEPTH_ZERO_SELF_SIGNED_CERT');
        await failure(
          hyperquext(url, via({ keepAlive, ca: [Buffer.from(client.cert)] })),
          'DEPTH_ZERO_SELF_SIGNED_CERT',
        );
        const checkServerIdentity = () => Object.assign(new Error('not pinned'), { code: 'EPIN' });
        await failure(hyperquext(url, via({ keepAlive, ca: server.cert, checkServerIdentity })), 'EPIN');
      }
    });

    it('show a client certificate only where it is given', async () => {
      const { server, client } = certificates();
      const { url } = await serveTls((req, res) => res.end(String(req.socket.authorized)), {
        ca: client.cert,
        requestCert: true,
        rejectUnauthorized: false,
      });
      assert.equal(
        await hyperquext(url, via({ keepAlive: true, ca: server.cert, ...client })).text(),
        'true',
      );
      assert.equal(await hyperquext(url, via({ keepAlive: true, ca: server.cert })).text(), 'false');
    });

    it('fail on the stream for a key that is none', async () => {
      await failure(hyperquext((await serveTls(ok)).url, via({ key: 'nonsense', cert: 'nonsense' })));
    });
  });
});

describe('Node streams', () => {
  it('send the head of an open upload at once, and flow both ways', async () => {
    const { url } = await serve((req, res) => {
      res.flushHeaders();
      req.pipe(res);
    });
    const req = hyperquext.post(url, via());
    // undici holds the head back until the first write.
    if (transport === 'http') await req.whenResponse();
    for (const word of ['ping', 'pong']) {
      req.write(word);
      assert.equal(String((await once(req, 'data'))[0]), word);
    }
    assert.deepEqual((await outcome(req.end())).events, ['end', 'close']);
  });

  it('work in pipeline and finished', async () => {
    const { url } = await script({ echo: true });
    const file = `${await scratchFolder()}/file`;
    await writeFile(file, pattern(3 * MiB));
    for (const request of [hyperquext, createClient()]) {
      const hash = await pipeline(createReadStream(file), request.put(url, via()), async (source) =>
        sha256(Buffer.concat(await Readable.from(source).toArray())),
      );
      assert.equal(hash, await sha256(pattern(3 * MiB)));
      await pipeline(request(url, via()), devNull());
      await finished(request.delete(url, via()).resume());
    }
  });

  it('close the socket when the sink of a pipeline dies', async () => {
    const server = await serve((req, res) => flood().pipe(res));
    const cause = new Error('disk full');
    assert.strictEqual(
      await rejection(
        pipeline(
          hyperquext(server.url, via()),
          new Writable({ write: (chunk, encoding, done) => done(cause) }),
        ),
      ),
      cause,
    );
    await eventually(() => server.sockets.size === 0);
  });

  it('close without an error when a loop over `req` or `res` is left', async () => {
    const server = await serve((req, res) => flood().pipe(res));
    for (const pick of [(req) => req, (req) => req.whenResponse()]) {
      const req = hyperquext(server.url, via());
      const done = outcome(req, { read: false });
      for await (const chunk of await pick(req)) if (chunk.length) break;
      assert.deepEqual((await done).events, ['response', 'close']);
    }
    await eventually(() => server.sockets.size === 0);
  });

  it("fail with the cause when a pipeline's source fails", async () => {
    const { url } = await script({});
    const req = hyperquext.post(url, via());
    const [error] = await Promise.all([
      failure(req, 'ENOENT'),
      rejection(pipeline(createReadStream('/no/such/file'), req)),
    ]);
    assert.equal(error.syscall, 'open');
  });

  it('hold the source back while the server reads slowly', async () => {
    const { url } = await serve((req) => req.once('data', () => req.pause()));
    const sources = [flood(), flood()];
    const requests = [
      sources[0].pipe(createClient().put(url, via())),
      hyperquext.post(url, via({ body: sources[1] })),
    ];
    await sleep(500);
    for (const { taken } of sources) assert.isBelow(taken, 32 * MiB);
    for (const req of requests) req.abort();
    assert.isTrue(sources[1].destroyed);
  });

  it('stream a file in FormData with an exact length', async () => {
    const site = await script({});
    const file = `${await scratchFolder()}/file`;
    await writeFile(file, pattern(3 * MiB));
    const body = new FormData();
    body.append('file', await openAsBlob(file), 'file.bin');
    await hyperquext.post(site.url, via({ body })).bytes();
    const [{ headers, size }] = await site.log();
    assert.closeTo(size, 3 * MiB + 200, 100);
    assert.equal(headers['content-length'], String(size));
  });

  it('go on uploading to a server that has accepted early', async () => {
    let received = 0;
    const { url } = await serve((req, res) => {
      req.on('data', (chunk) => (received += chunk.length));
      res.end('accepted');
    });
    async function* slowly() {
      for (let count = 0; count < 5; count++) yield sleep(10).then(() => pattern(100_000));
    }
    const piped = Readable.from(slowly()).pipe(hyperquext.post(url, via({ keepAlive: true })));
    const results = await Promise.all([
      outcome(piped),
      outcome(hyperquext.post(url, via({ keepAlive: true, body: slowly() }))),
    ]);
    assert.deepEqual(
      results.map(({ text }) => text),
      ['accepted', 'accepted'],
    );
    // undici closes a connection whose response ends first.
    if (transport === 'http') await eventually(() => received === 1_000_000);
  });

  describe('give the caller a 413 that comes while the upload runs', () => {
    async function assertRefused(url, keepAlive) {
      const { events, res, text } = await outcome(flood().pipe(hyperquext.post(url, via({ keepAlive }))));
      assert.deepEqual([events, res?.statusCode, text], [['response', 'end', 'close'], 413, 'too big']);
    }

    it('from a server that stays connected', async () => {
      const { url } = await serve((req, res) => res.writeHead(413).end('too big'));
      for (const keepAlive of [false, true]) await assertRefused(url, keepAlive);
    });

    it('from one that hangs up at once', async () => {
      // In a process of its own, so that the reset can land between two of our writes.
      const server = fork(new URL('support/refusing-server.js', import.meta.url));
      afterTest(() => server.kill());
      const [port] = await once(server, 'message');
      for (let round = 0; round < 40; round++)
        await assertRefused(`http://127.0.0.1:${port}`, round % 2 === 0);
    });
  });
});
