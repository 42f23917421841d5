import http from 'node:http';
import http2 from 'node:http2';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { undiciRequest } from 'hyperquext/undici';
import { Agent, interceptors, MockAgent } from 'undici';
import {
  assertBytes,
  chunked,
  eventually,
  failure,
  MiB,
  outcome,
  pattern,
  script,
} from '../support/portable.js';
import { certificates } from '../support/certificates.js';
import { afterTest, listen, serveTls } from '../support/servers.js';

// The other specs run on this transport too, by `npm run test:undici`.
describe('the undici transport', () => {
  it("goes through a caller's dispatcher", async () => {
    const agent = new Agent({ connect: { ca: certificates().server.cert }, headersTimeout: 1000 });
    afterTest(() => agent.destroy());
    const basequest = undiciRequest({ dispatcher: agent.compose(interceptors.retry({ maxRetries: 0 })) });
    const { url } = await serveTls((req, res) => req.url === '/' && req.pipe(res));
    assert.equal(await hyperquext.post(url, { basequest, body: chunked('a', 'b') }).text(), 'ab');
    assert.equal((await failure(hyperquext(`${url}/silent`, { basequest }), 'ETIMEDOUT')).phase, 'response');
    for (const option of [{ ca: 'x' }, { proxy: 'http://127.0.0.1:1' }])
      await failure(createClient({ basequest })(url, option), 'EUNSUPPORTED');
  });

  it("works with undici's own interceptors and MockAgent", async () => {
    const site = await script({
      echo: true,
      headers: { 'cache-control': 'max-age=60', 'X-Name': 'caf\xe9' },
    });
    const dispatcher = new Agent().compose(
      interceptors.redirect({ maxRedirections: 1 }),
      interceptors.cache(),
    );
    const client = createClient({ basequest: undiciRequest({ dispatcher }) });
    assert.deepEqual(await client.post(site.url, { json: [1] }).json(), [1]);
    for (let count = 0; count < 2; count++)
      assert.equal((await outcome(client(site.url))).res.headers['x-name'], 'caf\xe9');
    assert.lengthOf(await site.log(), 2);
    const mock = new MockAgent();
    mock.disableNetConnect();
    mock
      .get('http://api.test')
      .intercept({ path: '/', method: 'POST' })
      .reply(200, 'mock', { headers: { a: 'b' } });
    const { res, text } = await outcome(
      hyperquext.post('http://api.test/', { basequest: undiciRequest({ dispatcher: mock }), body: 'x' }),
    );
    assert.deepEqual([text, res.headers.a], ['mock', 'b']);
  });

  it('refuses what it cannot honour', async () => {
    const site = await script({});
    const options = [
      { agent: new http.Agent() },
      { proxy: 'http://127.0.0.1:1' },
      { createConnection() {} },
      { insecureHTTPParser: true },
      { headers: { expect: '100-continue' } },
    ];
    for (const option of options)
      await failure(hyperquext(site.url, { basequest: undiciRequest(), ...option }), 'EUNSUPPORTED');
    assert.isEmpty(await site.log());
  });

  describe('with http2', () => {
    let options;
    const serveHttp2 = (handler) =>
      listen(http2.createSecureServer(certificates().server, handler), { scheme: 'https' });
    beforeEach(() => {
      options = { basequest: undiciRequest({ http2: true }), ca: certificates().server.cert };
    });

    it('streams both ways, and keeps repeated headers', async () => {
      const { url } = await serveHttp2((req, res) =>
        req.pipe(res.writeHead(200, { 'set-cookie': ['a=1', 'b=2'], 'x-after': 'yes' })),
      );
      const { res, bytes } = await outcome(
        hyperquext.post(url, { ...options, body: chunked(pattern(MiB), pattern(MiB, MiB)) }),
      );
      assert.deepEqual(
        [res.httpVersion, res.headers['set-cookie'], res.headers['x-after']],
        ['2.0', ['a=1', 'b=2'], 'yes'],
      );
      assertBytes(bytes, pattern(2 * MiB));
    });

    it('shares a connection, and opens another rather than queue', async () => {
      const waiting = [];
      const server = await serveHttp2((req, res) => (req.url === '/' ? res.end() : waiting.push(res)));
      await hyperquext(server.url, options).bytes();
      const hold = (count) =>
        Array.from({ length: count }, () => hyperquext(`${server.url}/hold`, options).text());
      const first = hold(100);
      await eventually(() => waiting.length === 100);
      assert.equal(server.accepted, 1);
      const more = hold(1);
      await eventually(() => waiting.length === 101);
      for (const res of waiting) res.end('x');
      assert.lengthOf((await Promise.all([...first, ...more])).join(''), 101);
    });

    it('lets one stream be aborted or cut without harm to the others', async () => {
      const server = await serveHttp2((req, res) => {
        if (req.url === '/') return res.end('ok');
        if (req.url === '/short') res.setHeader('content-length', 100);
        res.write(
          'part',
          () =>
            req.url !== '/hold' &&
            res.stream.close(req.url === '/cut' ? http2.constants.NGHTTP2_INTERNAL_ERROR : 0),
        );
        res.stream.on('error', () => {});
      });
      const held = hyperquext(`${server.url}/hold`, options);
      await held.whenResponse();
      for (const path of ['/cut', '/short'])
        await failure(hyperquext(server.url + path, options), 'ECONNRESET');
      const aborted = hyperquext(`${server.url}/hold`, options);
      await outcome(aborted.on('response', () => aborted.abort()));
      assert.deepEqual(
        [await hyperquext(server.url, options).text(), held.destroyed, server.accepted],
        ['ok', false, 1],
      );
      held.abort();
    });

    it('sends a POST while a download runs, and never finishes an upload that is aborted', async () => {
      const uploads = [];
      const { url } = await serveHttp2((req, res) => {
        if (req.method === 'GET') return res.write('endless');
        req.on('aborted', () => uploads.push('aborted')).on('end', () => res.end('posted'));
        req.once('data', () => uploads.push('started'));
      });
      const download = hyperquext(url, options);
      await download.whenResponse();
      assert.equal(await hyperquext.post(url, options).text(), 'posted');
      const upload = hyperquext.post(url, options);
      upload.write('part');
      await eventually(() => uploads.includes('started'));
      upload.abort();
      await eventually(() => uploads.includes('aborted'));
      download.abort();
    });

    it('fails a body whose connection is cut', async () => {
      const server = await serveHttp2((req, res) =>
        res.write('part', () => setTimeout(() => server.sockets.forEach((socket) => socket.destroy()), 20)),
      );
      await failure(hyperquext(server.url, options), 'ECONNRESET');
    });

    it('falls back to HTTP/1.1', async () => {
      assert.equal(
        await hyperquext((await serveTls((req, res) => res.end(req.httpVersion))).url, options).text(),
        '1.1',
      );
    });
  });
});
