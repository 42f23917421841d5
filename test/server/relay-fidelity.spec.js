import { once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import { assert } from 'chai';
import express from 'express';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { WebSocket, WebSocketServer } from 'ws';
import { eventually, outcome, sleep, via } from '../support/portable.js';
import { afterTest, listen, serve, serveBytes, serveRaw } from '../support/servers.js';

const relayTo = (target, options) =>
  reverseProxy(target, { request: createClient(via({ retry: false })), ...options });
const frontOf = async (proxy) => (await serve(proxy.handler())).on('upgrade', proxy.upgrade());

async function exchange({ port }, ...parts) {
  const socket = net.connect(port, '127.0.0.1');
  for (const part of parts) await sleep(10).then(() => socket.write(part, 'latin1'));
  return Buffer.concat(await socket.toArray()).toString('latin1');
}

describe('the reverse proxy', () => {
  it('passes header bytes unchanged, either way and however the body comes', async () => {
    const odd = ['X-Name', 'Content-Disposition'].map((name) => `${name}: \xc3\xbc\xff\r\n`).join('');
    for (const [framing, body] of [
      ['Content-Length: 1', 'x'],
      ['Transfer-Encoding: chunked', '1\r\nx\r\n0\r\n\r\n'],
    ]) {
      let asked;
      const backend = await serveRaw((socket) =>
        socket.once('data', async (data) => {
          asked = data.toString('latin1');
          socket.write(`HTTP/1.1 200 OK\r\n${framing}\r\n${odd}\r\n`, 'latin1');
          await sleep(40);
          socket.write(body);
        }),
      );
      const answer = await exchange(
        await frontOf(relayTo(backend.url)),
        `POST / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n${framing}\r\n${odd}\r\n`,
        body,
      );
      assert.deepEqual([asked.includes(odd), answer.includes(odd)], [true, true], asked + answer);
    }
  });

  it("keeps the Set-Cookie and Vary of middleware beside the backend's", async () => {
    const backend = await serve((req, res) =>
      res.writeHead(200, { 'set-cookie': ['b=1', 'c=1'], vary: 'Accept' }).end(),
    );
    const app = express().use(
      (req, res, next) => (res.cookie('a', '1').vary('Origin'), next()),
      relayTo(backend.url).handler(),
    );
    const { res } = await outcome(hyperquext((await serve(app)).url));
    assert.deepInclude(res.headers, { 'set-cookie': ['a=1; Path=/', 'b=1', 'c=1'], vary: 'Origin, Accept' });
  });

  it('relays for an HTTP/2 front, and resets a stream whose backend is cut', async () => {
    const backend = await serve((req, res) =>
      req.url === '/cut'
        ? res.write('a', () => res.destroy())
        : req.pipe(res.setHeader('x-host', req.headers.host)),
    );
    const front = await listen(http2.createServer(relayTo(backend.url).handler()));
    const session = http2.connect(front.url);
    afterTest(() => session.destroy());
    for (const [method, body] of [
      ['GET', ''],
      ['POST', 'sent'],
    ]) {
      const stream = session.request({ ':method': method, ':path': '/' });
      if (body) stream.end(body);
      const [headers] = await once(stream, 'response');
      assert.deepEqual(
        [headers[':status'], headers['x-host'], (await stream.toArray()).join('')],
        [200, `127.0.0.1:${front.port}`, body],
      );
    }
    assert.equal(
      (await once(session.request({ ':path': '/cut' }).resume(), 'error'))[0].code,
      'ERR_HTTP2_STREAM_ERROR',
    );
  });

  it('relays an offer of h2c that has a body as a plain request', async () => {
    const front = await frontOf(
      relayTo(
        (await serve(async (req, res) => res.end(`${await req.toArray()} ${req.headers.upgrade}`))).url,
      ),
    );
    const head =
      'POST / HTTP/1.1\r\nHost: a\r\nConnection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AA\r\n';
    for (const parts of [
      [`${head}Content-Length: 1\r\n\r\nx`],
      [`${head}Transfer-Encoding: chunked\r\n\r\n`, '1\r\nx\r\n0\r\n\r\n'],
    ])
      assert.match(await exchange(front, ...parts), /^HTTP\/1.1 200.*\r\nx undefined$/s);
  });

  it('points a Location that names the backend at the front, under changeOrigin', async () => {
    const backend = await serve((req, res) => res.writeHead(302, { location: req.headers['x-to'] }).end());
    const front = await serve(
      express().use('/api', relayTo(`${backend.url}/v1`, { changeOrigin: true }).handler()),
    );
    for (const [to, expected = to] of [
      [`${backend.url}/v1/a?b`, `${front.url}/api/a?b`],
      [`${backend.url}/v10`],
      ['http://other.test/v1/a'],
    ])
      assert.equal(
        (await outcome(hyperquext(`${front.url}/api/x`, { headers: { 'x-to': to } }))).res.headers.location,
        expected,
      );
  });

  it('takes a ws:// target', async () => {
    const backend = await serve();
    new WebSocketServer({ server: backend }).on('connection', (socket) => socket.send('hello'));
    const socket = new WebSocket((await frontOf(reverseProxy(backend.url.replace('http', 'ws')))).url);
    assert.equal(String((await once(socket, 'message'))[0]), 'hello');
    socket.terminate();
  });

  it('relays a 103', async () => {
    const backend = await serveBytes(
      'HTTP/1.1 103 Early Hints\r\nLink: </a.css>; rel=preload, </b.js>; rel=preload\r\n\r\nHTTP/1.1 204 No Content\r\n\r\n',
    );
    assert.match(
      await exchange(
        await frontOf(relayTo(backend.url)),
        'GET / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n',
      ),
      /^HTTP\/1.1 103.*a\.css.*b\.js.*HTTP\/1.1 204/s,
    );
  });

  it('cuts every backend when a client that pipelined leaves', async () => {
    const backend = await serve((req, res) => res.write('open'));
    const socket = net.connect((await frontOf(relayTo(backend.url))).port, '127.0.0.1');
    socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(3));
    await eventually(() => backend.sockets.size === 3);
    socket.destroy();
    await eventually(() => backend.sockets.size === 0);
  });
});
