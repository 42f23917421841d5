// Node 24 and 26 have begun to refuse a connected socket on which bytes wait, and those of TLS count.
import { createHook } from 'node:async_hooks';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { Worker } from 'node:worker_threads';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import * as dq from 'hyperquext/decorquest';
import { via } from '../support/portable.js';
import { afterTest, lookup } from '../support/servers.js';

/** Holds the thread before each tick, so that whatever the server sends has come and is unread. */
function beBusy() {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const hook = createHook({ init: (id, type) => type === 'TickObject' && Atomics.wait(cell, 0, 0, 25) });
  afterTest(() => hook.disable());
  hook.enable();
}

describe('a busy process opens a TLS connection', () => {
  let worker, servers;
  before(async () => {
    worker = new Worker(new URL('../support/servers-apart.js', import.meta.url));
    [servers] = await once(worker, 'message');
  });
  after(() => worker.terminate());

  const ROUTES = {
    'to a host name': () => ({}),
    'through an HTTP proxy': () => ({ proxy: `http://127.0.0.1:${servers.httpPort}` }),
    'through a SOCKS proxy': () => ({ proxy: `socks5://me:p%40ss@127.0.0.1:${servers.socksPort}` }),
  };
  for (const [name, route] of Object.entries(ROUTES)) {
    it(name, async () => {
      const client = createClient(via({ retry: false, ca: servers.ca, lookup, ...route() }));
      beBusy();
      assert.equal(await client.post(`https://localhost:${servers.port}/`, { body: 'x' }).text(), 'ok');
    });
  }

  it("and leaves Node's check in place for the socket's next request", async () => {
    const options = { hostname: 'localhost', port: servers.port, lookup, ca: servers.ca, keepAlive: true };
    const request = dq.request({ protocol: 'https:', ...options }).end();
    const [response] = await once(request, 'response');
    assert.notInclude(Object.keys(response.resume().socket._handle), 'hasPendingRead');
  });

  it('that falls back from HTTP/2 as the session tickets come', async () => {
    beBusy();
    const request = (via().basequest ?? dq.request)({
      ...{ protocol: 'https:', hostname: '127.0.0.1', port: servers.port, method: 'POST' },
      http2: true,
      keepAlive: true,
      ca: servers.ca,
      checkServerIdentity: () => void setImmediate(() => request.end('x')),
    });
    const [response] = await once(request, 'response');
    assert.equal(await text(response), 'ok');
  });
});
