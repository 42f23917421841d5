import { once } from 'node:events';
import net from 'node:net';
import { Transform } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import express from 'express';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import WebSocket, { WebSocketServer } from 'ws';
import {
  assertBytes,
  chunked,
  disconnected,
  eventually,
  failure,
  MiB,
  origin,
  outcome,
  pattern,
  script,
  sleep,
} from '../support/portable.js';
import { certificates } from '../support/certificates.js';
import { closedPort, serve, serveRaw, serveTls } from '../support/servers.js';

const describeRequest = (req, res) =>
  res.end(JSON.stringify({ url: req.url, headers: req.headers, raw: req.rawHeaders }));

async function exchange(port, head) {
  const socket = net.connect(port, '127.0.0.1');
  socket.write(`${head}\r\nConnection: close\r\n\r\n`, 'latin1');
  return Buffer.concat(await socket.toArray()).toString();
}

const mounts = {
  'on its own': (proxy) => serve(proxy.handler()),
  'under Express': async (proxy) => {
    const server = await serve(express().set('env', 'test').use('/api', proxy.handler()));
    return { url: `${server.url}/api` };
  },
};

for (const [name, mount] of Object.entries(mounts)) {
  describe(`a reverse proxy ${name}`, () => {
    const front = async (target, options) => (await mount(reverseProxy(target, options))).url;
    async function frontOf(...replies) {
      const site = await script(...replies);
      return { ...site, url: site.url.replace(origin, await front(origin)) };
    }

    it('passes bodies both ways for any method, undecoded', async () => {
      const zipped = gzipSync(pattern(MiB));
      const { url } = await frontOf({ echo: true, status: 201, headers: { 'content-encoding': 'gzip' } });
      for (const method of ['POST', 'DELETE', 'GET', 'PROPFIND']) {
        for (const body of [zipped, chunked(zipped)]) {
          const { res, bytes } = await outcome(hyperquext(url, { method, body }));
          assert.equal(res.statusCode, 201);
          assertBytes(bytes, zipped);
        }
      }
      assert.equal(await hyperquext.post(url).text(), '');
    });

    it('drops hop-by-hop headers both ways, and keeps repeated ones apart', async () => {
      const backend = await serve((req, res) => {
        res.writeHead(200, [
          'Connection',
          'X-Private',
          'X-Private',
          '1',
          'Proxy-Authenticate',
          'x',
          'Link',
          'a',
          'Link',
          'b',
          'Set-Cookie',
          'c=1',
          'Set-Cookie',
          'd=2',
        ]);
        describeRequest(req, res);
      });
      const headers = {
        Connection: 'close, X-Secret, X-Forwarded-For',
        'X-Secret': '1',
        TE: 'trailers',
        'Proxy-Authorization': 'x',
        'X-Twice': ['1', '2'],
      };
      const req = hyperquext(await front(backend.url), { headers });
      const got = await req.json();
      assert.doesNotHaveAnyKeys(got.headers, ['x-secret', 'te', 'proxy-authorization']);
      assert.equal(got.headers['x-forwarded-for'], '127.0.0.1');
      assert.include(got.raw.join(), 'X-Twice,1,X-Twice,2');
      assert.doesNotHaveAnyKeys(req.res.headers, ['x-private', 'proxy-authenticate']);
      assert.include(req.res.rawHeaders.join(), 'Link,a,Link,b,Set-Cookie,c=1,Set-Cookie,d=2');
    });

    it('cuts the backend when the client leaves, in a download or an upload', async () => {
      const site = await frontOf({ endless: true, interval: 5 });
      const download = hyperquext(site.url).on('data', () => download.abort());
      await disconnected(site);
      const upload = hyperquext.post(site.url);
      upload.write('part');
      await eventually(async () => (await site.log()).length === 2);
      upload.abort();
      await disconnected(site, 1);
      assert.isUndefined((await site.log())[1].whole);
    });

    it('cuts the client when the backend dies in mid-body', async () => {
      for (const isChunked of [false, true])
        await failure(
          hyperquext((await frontOf({ size: 9000, cutAfter: 3000, chunked: isChunked })).url),
          'ECONNRESET',
        );
    });

    it('holds the backend back for a slow client, and an event stream not at all', async () => {
      const site = await frontOf(
        { endless: true },
        { headers: { 'content-type': 'text/event-stream' }, chunked: true, stallAfter: 0 },
      );
      const slow = hyperquext(site.url);
      await sleep(400);
      assert.isBelow((await site.log())[0].sent, 48 * MiB);
      const events = hyperquext(site.url);
      await events.whenResponse();
      for (const req of [slow, events]) req.abort();
    });

    it('answers 404, 500, 502 and 504, and shows nothing internal', async () => {
      const dead = `127.0.0.1:${await closedPort()}`;
      const odd = await serveRaw((socket) => socket.end('HTTP/1.1 099 Odd\r\nContent-Length: 0\r\n\r\n'));
      const targets = [
        [404, () => null],
        [500, () => assert.fail('s3cret')],
        [500, async () => assert.fail('s3cret')],
        [500, (req, done) => done('s3cret')],
        [502, dead],
        [502, odd.url],
        [504, (await serve(() => {})).url],
      ];
      for (const [status, target] of targets) {
        const { res, text } = await outcome(
          hyperquext.post(await front(target, { timeout: 1000 }), { body: 'a' }),
        );
        assert.equal(res.statusCode, status);
        assert.notMatch(text, /s3cret|127\.0|ECONN/);
      }
    });
  });
}

describe('a reverse proxy', () => {
  it('routes directly, by callback or by promise, and tells of it', async () => {
    const backend = await serve(describeRequest);
    for (const target of [
      () => backend.url,
      (req, done) => setTimeout(done, 5, null, `127.0.0.1:${backend.port}`),
      async () => new URL(backend.url),
    ]) {
      const seen = [];
      const proxy = reverseProxy(target)
        .on('request', (req) => seen.push(req.url))
        .on('route', (req, address) => seen.push(address));
      assert.equal((await hyperquext(`${(await serve(proxy.handler())).url}/a`).json()).url, '/a');
      assert.match(seen.join(' '), new RegExp(`^/a .*:${backend.port}`));
    }
  });

  it('passes the path as it came, and never lets it choose the host', async () => {
    const [backend, other] = [await serve(describeRequest), await serve(describeRequest)];
    const { port } = await serve(reverseProxy(backend.url).handler());
    const elsewhere = `127.0.0.1:${other.port}`;
    const ask = (path) => exchange(port, `GET ${path} HTTP/1.1\r\nHost: ${elsewhere}`);
    for (const path of [
      '/a/../b/%2e%2e/./c',
      `//${elsewhere}/x`,
      `/@${elsewhere}`,
      `/\\${elsewhere}`,
      "/?a='%zz|{}#b",
      '/a//b?',
    ]) {
      assert.include(await ask(path), `"url":${JSON.stringify(path)}`);
    }
    assert.include(await ask(`http://${elsewhere}/x?y`), '"url":"/x?y"');
    assert.match(await ask('*'), /^HTTP\/1.1 400/);
    assert.equal(other.accepted, 0);
  });

  it('sets X-Forwarded headers, trusts those of the client only on request, and can change Host', async () => {
    const backend = await serve(describeRequest);
    const headers = {
      host: 'site.test',
      'x-forwarded-for': '192.0.2.1',
      'x-forwarded-host': 'claimed.test',
      'x-forwarded-proto': 'https',
      forwarded: 'for=x',
    };
    const seen = async (options) => {
      const got = await hyperquext((await serve(reverseProxy(backend.url, options).handler())).url, {
        headers,
      }).json();
      return Object.keys(headers).map((header) => got.headers[header]);
    };
    assert.deepEqual(await seen(), ['site.test', '127.0.0.1', 'site.test', 'http', undefined]);
    assert.deepEqual(await seen({ trustForwarded: true, changeOrigin: true }), [
      `127.0.0.1:${backend.port}`,
      '192.0.2.1, 127.0.0.1',
      'claimed.test',
      'https',
      'for=x',
    ]);
  });

  it('fails at once, with a status for `next`, when a body parser has been first', async () => {
    const app = express().use(express.json(), reverseProxy((await serve(describeRequest)).url).handler());
    app.use((error, req, res, next) =>
      error.status ? res.status(error.status).end(error.message) : next(error),
    );
    const { res, text } = await outcome(hyperquext.post((await serve(app)).url, { json: {} }));
    assert.equal(res.statusCode, 500);
    assert.include(text, 'body parser');
  });

  it('lets a client retry and cache, but not follow, decode or throw', async () => {
    const zipped = {
      bytes: gzipSync('text'),
      headers: { 'content-encoding': 'gzip', 'cache-control': 'max-age=60' },
    };
    const site = await script(
      { status: 302, headers: { location: '/x' } },
      { status: 404 },
      { status: 503 },
      zipped,
    );
    const { url } = await serve(
      reverseProxy(site.url, { request: createClient({ cache: 'memory', retryDelay: 1 }) }).handler(),
    );
    const results = [];
    for (let round = 0; round < 4; round++) results.push(await outcome(hyperquext(url)));
    assert.deepEqual(
      results.map(({ res }) => res.statusCode),
      [302, 404, 200, 200],
    );
    assertBytes(results[3].bytes, zipped.bytes);
    assert.lengthOf(await site.log(), 4);
  });

  it("checks an https backend by its own name, not the client's Host", async () => {
    const request = createClient({ ca: certificates().server.cert });
    const { url } = await serve(reverseProxy((await serveTls(describeRequest)).url, { request }).handler());
    assert.equal(
      (await hyperquext(url, { headers: { host: 'site.test' } }).json()).headers.host,
      'site.test',
    );
  });

  it('hands on a 413 that comes while the upload runs', async () => {
    const { url } = await serve(
      reverseProxy((await serve((req, res) => res.writeHead(413).end('no'))).url).handler(),
    );
    assert.equal(await hyperquext.post(url, { body: pattern(32 * MiB), keepAlive: true }).text(), 'no');
  });

  it('lets filters change the length of both bodies through duplex() and proxy()', async () => {
    const { url: backend } = await script({ echo: true });
    const twice = () =>
      new Transform({ transform: (chunk, encoding, done) => done(null, `${chunk}${chunk}`) });
    const proxy = reverseProxy(backend);
    const handlers = [
      (req, res) => req.pipe(twice()).pipe(proxy.duplex(req, res)).pipe(twice()).pipe(res),
      (req, res) => {
        const output = twice();
        output.pipe(res);
        reverseProxy.proxy(req, res, backend, req.pipe(twice()), output);
      },
    ];
    for (const handler of handlers)
      assert.equal(await hyperquext.post((await serve(handler)).url, { body: 'a' }).text(), 'aaaa');
  });

  describe('with upgrade()', () => {
    async function front(target, options) {
      const proxy = reverseProxy(target, options);
      return (await serve(proxy.handler())).on('upgrade', proxy.upgrade());
    }

    for (const [name, options] of Object.entries({
      'by itself': { timeout: 700 },
      'through a client': { request: createClient() },
    })) {
      it(`joins two WebSockets until one leaves, ${name}`, async () => {
        const backend = await serve();
        new WebSocketServer({ server: backend }).on('connection', (socket, req) => {
          socket.send(`${req.url} ${req.headers['x-forwarded-for']}`);
          socket.on('message', (data) => socket.send(data));
        });
        const socket = new WebSocket(`${(await front(backend.url, options)).url}/chat`, 'v1');
        assert.equal(String((await once(socket, 'message'))[0]), '/chat 127.0.0.1');
        await sleep((options.timeout ?? 0) + 100);
        socket.send(pattern(4 * MiB));
        assertBytes((await once(socket, 'message'))[0], pattern(4 * MiB));
        assert.equal(socket.protocol, 'v1');
        socket.terminate();
        await eventually(() => backend.sockets.size === 0);
      });
    }

    it('hands on a refusal, and answers for a backend that is missing', async () => {
      const refusing = await serve((req, res) => res.writeHead(403).end(pattern(MiB)));
      for (const [status, target] of [
        [403, refusing.url],
        [404, () => null],
        [502, `127.0.0.1:${await closedPort()}`],
      ]) {
        const server = await front(target);
        assert.match(
          await exchange(
            server.port,
            'GET / HTTP/1.1\r\nHost: a\r\nUpgrade: websocket\r\nConnection: upgrade',
          ),
          new RegExp(`^HTTP/1.1 ${status}`),
        );
        await eventually(() => server.sockets.size === 0);
      }
    });

    it('lets go of a silent backend when the client leaves', async () => {
      const silent = await serveRaw((socket) => socket.resume());
      const socket = new WebSocket((await front(silent.url)).url).on('error', () => {});
      await eventually(() => silent.sockets.size === 1);
      socket.terminate();
      await eventually(() => silent.sockets.size === 0);
    });

    it('does not pass on an upgrade to HTTP/2', async () => {
      const { port } = await front((await serve(describeRequest)).url);
      assert.notInclude(
        await exchange(port, 'GET / HTTP/1.1\r\nHost: a\r\nUpgrade: h2c\r\nConnection: upgrade'),
        'h2c',
      );
    });
  });
});
