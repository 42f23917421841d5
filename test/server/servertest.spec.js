import http from 'node:http';
import https from 'node:https';
import { Readable } from 'node:stream';
import { assert } from 'chai';
import express from 'express';
import { servertest } from 'hyperquext/servertest';
import { eventually, outcome, rejection } from '../support/portable.js';
import { certificates } from '../support/certificates.js';
import { serve } from '../support/servers.js';

const report = (req, res) => res.end(JSON.stringify([req.url, req.headers.accept, req.socket.localAddress]));
const echo = (req, res) => req.pipe(res);

describe('servertest', () => {
  it('calls back with the response, on loopback, once the server is closed', async () => {
    const server = http.createServer(report);
    const [error, { statusCode, body }] = await new Promise((resolve) =>
      servertest(server, 'a?b', (...args) => resolve(args)),
    );
    assert.deepEqual(
      [error, statusCode, body, server.listening],
      [null, 200, Buffer.from('["/a?b",null,"127.0.0.1"]'), false],
    );
  });

  it('takes a handler, an Express app or an HTTPS server', async () => {
    for (const server of [report, express().use(report), https.createServer(certificates().server, report)]) {
      assert.deepEqual((await servertest(server, '/', { encoding: 'json' }).result()).body, [
        '/',
        'application/json',
        '127.0.0.1',
      ]);
    }
  });

  it('leaves open a server that was already listening', async () => {
    const server = await serve(echo);
    assert.equal(
      (await servertest(server, '/', { method: 'POST', encoding: 'utf8' }).end('é').result()).body,
      'é',
    );
    assert.isTrue(server.listening);
  });

  it('is a duplex stream', async () => {
    const stream = Readable.from(['a', 'b']).pipe(servertest(echo, '/', { method: 'POST' }));
    assert.deepEqual([(await outcome(stream)).text, stream.response.statusCode], ['ab', 200]);
  });

  it('shares a server between requests that overlap', async () => {
    const server = http.createServer((req, res) => setTimeout(() => res.end(req.url), req.url.slice(1)));
    const results = await Promise.all(
      ['/1', '/40'].map((uri) => servertest(server, uri, { method: 'POST', encoding: 'utf8' }).result()),
    );
    assert.deepEqual([results.map(({ body }) => body), server.listening], [['/1', '/40'], false]);
  });

  it('gives a body that is not JSON in error.response', async () => {
    const error = await rejection(
      servertest((req, res) => res.end('<p>'), '/', { encoding: 'json' }).result(),
    );
    assert.include(error.response, { statusCode: 200, body: '<p>' });
  });

  it('closes the server after a failure, an abort, a bad option or an unread response', async () => {
    const server = http.createServer((req, res) =>
      req.url === '/cut' ? req.socket.destroy() : req.url === '/unread' && res.end('a'),
    );
    const ways = [
      () => rejection(servertest(server, '/cut').result(), 'ECONNRESET'),
      () => rejection(servertest(server, '/silent', { timeout: 20 }).result(), 'ETIMEDOUT'),
      () => rejection(servertest(server, '/', { headers: { a: '\n' } }).result()),
      () => outcome(servertest(server, '/').abort()),
      () => servertest(server, '/unread').whenResponse(),
    ];
    for (const way of ways) {
      await way();
      await eventually(() => !server.listening && server.listenerCount('connection') === 1);
    }
  });
});
