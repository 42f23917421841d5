// Our default agent against a plain http.Agent: each scenario runs on both, and the outcomes must agree.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import tls from 'node:tls';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { eventually, failure, sleep, socketsSettle, via } from '../support/portable.js';
import { certificates } from '../support/certificates.js';
import { printedBy } from '../support/child.js';
import { afterTest, closedPort, lookup, serve, serveBytes, serveTls } from '../support/servers.js';

const reply = (headers = '') => `HTTP/1.1 200 OK\r\n${headers}Content-Length: 2\r\n\r\nok`;
const result = (req) => req.text().catch((error) => error.code);
const ok = (req, res) => res.end('ok');

async function twice(server, send, between = socketsSettle) {
  const first = await result(send(server.url));
  await between();
  return [first, await result(send(server.url)), server.accepted];
}

const SCENARIOS = {
  'a socket is reused': [['ok', 'ok', 1], async (send) => twice(await serveBytes(reply(), null), send)],
  'Connection: close': [
    ['ok', 'ok', 2],
    async (send) => twice(await serveBytes(reply('Connection: close\r\n'), null), send),
  ],
  'the server closes an idle socket': [
    ['ok', 'ok', 2],
    async (send) => twice(await serveBytes(reply()), send),
  ],
  'the server resets an idle socket': [
    ['ok', 'ok', 2],
    async (send) => {
      const server = await serveBytes(reply(), null);
      return twice(server, send, async () => {
        await socketsSettle();
        for (const socket of server.sockets) socket.resetAndDestroy();
        await socketsSettle();
      });
    },
  ],
  'Keep-Alive: timeout=1': [
    ['ok', 'ok', 2],
    async (send) => twice(await serveBytes(reply('Keep-Alive: timeout=1\r\n'), null), send),
  ],
  'Keep-Alive: timeout=2, and a POST 1.3 s later': [
    ['ok', 'ok', 2],
    async (send) =>
      twice(await serveBytes(reply('Keep-Alive: timeout=2, max=9\r\n'), null), send, () => sleep(1300)),
  ],
  'a cut body': [
    ['ECONNRESET', 'ECONNRESET', 2],
    async (send) => twice(await serveBytes(reply().slice(0, -1)), send),
  ],
  'a refused connection': [
    'ECONNREFUSED',
    async (send) => result(send(`http://127.0.0.1:${await closedPort()}`)),
  ],
  'five at once, twice': [
    5,
    async (send) => {
      const server = await serve((req, res) => setTimeout(ok, 30, req, res));
      for (let round = 0; round < 2; round++)
        await Promise.all([1, 2, 3, 4, 5].map(() => result(send(server.url)))).then(socketsSettle);
      return server.accepted;
    },
  ],
  'the async context of an error on a reused socket': [
    'second',
    async (send) => {
      let count = 0;
      const { url } = await serve((req, res) => (count++ ? req.socket.resetAndDestroy() : res.end()));
      const storage = new AsyncLocalStorage();
      await storage.run('first', () => result(send(url)));
      await socketsSettle();
      return new Promise((resolve) =>
        storage.run('second', () => send(url).on('error', () => resolve(storage.getStore()))),
      );
    },
  ],
};

describe('the default agent', () => {
  for (const [name, [expected, scenario]] of Object.entries(SCENARIOS)) {
    it(`does as Node's: ${name}`, async () => {
      // Node's Agent heeds a Keep-Alive hint only if it has a timeout, as the global one does.
      const agent = new http.Agent({ keepAlive: true, timeout: 5000 });
      afterTest(() => agent.destroy());
      const run = (options) => scenario((url) => hyperquext.post(url, { ...options, body: 'x' }));
      assert.deepEqual(await Promise.all([run(via({ keepAlive: true })), run({ agent })]), [
        expected,
        expected,
      ]);
    });
  }

  it('keeps 256 idle sockets at most, whatever tells them apart', async () => {
    const server = await serve(ok);
    server.keepAliveTimeout = 60_000;
    for (let count = 0; count < 400; count++)
      await hyperquext(
        `http://target.test:${server.port}`,
        via({ keepAlive: true, lookup: (...args) => lookup(...args) }),
      ).text();
    await eventually(() => server.sockets.size <= 256);
    assert.isAbove(server.sockets.size, 200);
  });

  it('gives up a socket that has been idle for 30 s', async () => {
    const server = await serveBytes(reply(), null);
    await printedBy(`const [now, { url }] = [performance.now.bind(performance), ${JSON.stringify({ url: server.url })}];
      for (const later of [0, 29_000, 60_000]) {
        performance.now = () => now() + later;
        await hyperquext(url, { keepAlive: true }).text();
        await new Promise(setImmediate);
      }`);
    assert.equal(server.accepted, 2);
  });

  it('asks checkServerIdentity about each new connection', async () => {
    const { url } = await serveTls(ok);
    let refuses = false;
    const checkServerIdentity = () =>
      refuses ? Object.assign(new Error('no'), { code: 'EPIN' }) : undefined;
    const send = () =>
      result(hyperquext(url, via({ keepAlive: false, ca: certificates().server.cert, checkServerIdentity })));
    assert.deepEqual([await send(), await send()], ['ok', 'ok']);
    refuses = true;
    assert.equal(await send(), 'EPIN');
  });

  it("obeys Node's TLS defaults as node:https does, also when they change", async () => {
    const { url } = await serveTls(ok, { maxVersion: 'TLSv1.2' });
    const { cert } = certificates().server;
    const assign = (target, name, value) => () => {
      const before = target[name];
      target[name] = value;
      return () => (before === undefined ? delete target[name] : (target[name] = before));
    };
    const changes = [
      [{ ca: cert }, assign(tls, 'DEFAULT_MIN_VERSION', 'TLSv1.3')],
      [{ ca: cert }, assign(tls, 'DEFAULT_CIPHERS', 'ECDHE-ECDSA-AES128-GCM-SHA256')],
      [{ ca: cert }, assign(tls, 'checkServerIdentity', () => new Error('no'))],
    ];
    // Node 20 lacks this one.
    if (tls.setDefaultCACertificates) {
      const before = tls.getCACertificates();
      changes.push([
        {},
        () => (tls.setDefaultCACertificates([cert]), () => tls.setDefaultCACertificates(before)),
      ]);
    }
    const succeeds = (promise) => promise.then(Boolean, () => false);
    for (const [options, change] of changes) {
      const both = async () => {
        const ours = await succeeds(hyperquext(url, via({ ...options, keepAlive: true })).text());
        assert.equal(ours, await succeeds(once(https.get(url, { ...options, agent: false }), 'response')));
        return ours;
      };
      const before = await both();
      const undo = change();
      assert.notEqual(await both().finally(undo), before);
      assert.equal(await both(), before);
    }
  });

  it('resumes TLS sessions', async () => {
    const { url } = await serveTls((req, res) => res.end(String(req.socket.isSessionReused())));
    const send = () => hyperquext(url, via({ keepAlive: false, ca: certificates().server.cert })).text();
    assert.deepEqual([await send(), await send()], ['false', 'true']);
  });

  it('takes nothing from https.globalAgent', async () => {
    const { url } = await serveTls(ok);
    https.globalAgent.options.ca = certificates().server.cert;
    afterTest(() => delete https.globalAgent.options.ca);
    await failure(createClient(via())(url), 'DEPTH_ZERO_SELF_SIGNED_CERT');
    assert.equal(await createClient({ agent: https.globalAgent })(url).text(), 'ok');
  });
});
