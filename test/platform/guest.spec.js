// What works beside http.request works beside us. The real mocks and test runners are in test/tools.
import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { chunked, failure, socketsSettle } from '../support/portable.js';
import { afterTest, serve, serveRaw } from '../support/servers.js';

describe("a caller's agent", () => {
  const HOOKS = ['push', '_write', '_writev'];

  it('gets its socket back as it was, for a streamed answer to somebody else', async () => {
    const server = await serve((req, res) =>
      req.resume().on('end', () => res.write('o', () => setTimeout(() => res.end('k'), 5))),
    );
    const agent = new http.Agent({ keepAlive: true });
    afterTest(() => agent.destroy());
    for (const request of [createClient(), hyperquext]) {
      for (const options of [{}, { method: 'PUT', body: chunked('x') }]) {
        assert.equal(await request(server.url, { agent, ...options }).text(), 'ok');
        await socketsSettle();
        const [socket] = Object.values(agent.freeSockets).flat();
        assert.isEmpty(HOOKS.filter((name) => Object.hasOwn(socket, name)));
        assert.equal(await text((await once(http.get(server.url, { agent }), 'response'))[0]), 'ok');
      }
    }
    assert.equal(server.accepted, 1);
  });
});

describe('a tracer that has read the address of the socket', () => {
  it('does not hide a reset under a body of no length', async () => {
    const { url } = await serveRaw((socket) =>
      socket.once('data', () => socket.write('HTTP/1.1 200 OK\r\n\r\nhalf', () => socket.resetAndDestroy())),
    );
    const look = (socket) =>
      socket.connecting ? once(socket, 'connect').then(() => look(socket)) : socket.remoteAddress;
    await failure(
      hyperquext(url).on('request', (sent) => sent.on('socket', look)),
      'ECONNRESET',
    );
  });
});
