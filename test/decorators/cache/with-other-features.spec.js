import { EventEmitter, once } from 'node:events';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import Keyv from 'keyv';
import { printedBy } from '../../support/child.js';
import { AN_HOUR, longTimers } from '../../support/long-timers.js';
import { disconnected, eventually, outcome, script, via } from '../../support/portable.js';
import { socksProxy } from '../../support/proxies.js';
import { scratchFolder, serve } from '../../support/servers.js';
import { FRESH } from '../../support/caches.js';

describe('the cache beside other features', () => {
  it("ends a refresh that stalls by the client's timeouts, which frees its slot", async () => {
    const headers = { 'cache-control': 'max-age=1, stale-while-revalidate=600', age: '5' };
    const [site, other] = [
      await script({ body: 'stale', headers }, { silent: true }),
      await script({ body: 'ok' }),
    ];
    const passAnHour = longTimers();
    const client = createClient(via({ cache: 'memory', throttle: { concurrency: 1 }, timeout: AN_HOUR }));
    await client(site.url).text();
    assert.equal(await client(site.url).text(), 'stale');
    await eventually(async () => (await site.log()).length === 2);
    passAnHour();
    await disconnected(site, 1);
    assert.equal(await client(other.url).text(), 'ok');
  });

  it("serves a new process from files under allowAddress: 'public'", async () => {
    const server = await serve((req, res) => res.writeHead(200, FRESH).end('ok'));
    // The public address is never dialled: the proxy finds every host on loopback, and the program can reach nothing else.
    const options = {
      cache: 'file',
      cacheDir: await scratchFolder(),
      allowAddress: 'public',
      proxy: `socks5://me:p%40ss@127.0.0.1:${(await socksProxy()).port}`,
    };
    const program = `import { Socket } from 'node:net';
      const { connect } = Socket.prototype;
      Socket.prototype.connect = function (...args) {
        if (args.flat()[0].host !== '127.0.0.1') throw new Error('only the proxy may be dialled');
        return connect.apply(this, args);
      };
      const req = createClient(via(${JSON.stringify(options)}))('http://11.0.0.0:${server.port}/');
      console.log(await req.text(), Boolean(req.res.fromCache));`;
    assert.deepEqual([await printedBy(program), await printedBy(program)], ['ok false', 'ok true']);
    assert.equal(server.accepted, 1);
  });

  it("does not give the anonymous response to a call that logs in on the 'request' event", async () => {
    const { url } = await serve((req, res) =>
      res.writeHead(200, { ...FRESH, vary: 'Authorization' }).end(req.headers.authorization ?? 'anonymous'),
    );
    const client = createClient(via({ cache: 'memory' }));
    await client(url).text();
    const loggedIn = client(url).on('request', (request) => request.setHeader('authorization', 'Bearer ada'));
    assert.equal(await loggedIn.text(), 'Bearer ada');
    const { text, res } = await outcome(client(url));
    assert.deepEqual([text, res.fromCache], ['anonymous', true]);
  });

  it('gives cacheError when the store behind Keyv refuses a write by an event', async () => {
    const refusal = new Error('out of memory');
    const store = Object.assign(new EventEmitter(), {
      opts: {},
      get: async () => {},
      set: async () => void store.emit('error', refusal),
      delete: async () => false,
      clear: async () => {},
    });
    const { url } = await script({ body: 'ok', headers: FRESH });
    const req = createClient(via({ cache: new Keyv(store) }))(url);
    const [[error], text] = await Promise.all([once(req, 'cacheError'), req.text()]);
    assert.deepEqual([text, error.code, error.cause], ['ok', 'ECACHE', refusal]);
  });
});
