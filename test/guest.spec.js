// What works beside http.request works beside us. The real mocks and test runners are in test/tools.
import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { chunked, failure, sleep, via } from './portable/support.js';
import { certificates } from './support/certificates.js';
import { printedBy } from './support/child.js';
import { afterTest, scratchFolder, serve, serveRaw, serveTls } from './support/servers.js';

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
        await sleep(5);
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

describe('a callback that throws', () => {
  it('fails its call at worst, whenever it does', async () => {
    const { url } = await serve((req, res) => req.resume().on('end', () => res.end('ok')));
    const printed = await printedBy(`
      const outcomes = new Set();
      const run = (req) => req.text().catch((error) => error.message).then((outcome) => outcomes.add(outcome));
      const boom = () => { throw new Error('boom'); };
      for (const request of [hyperquext, createClient()]) {
        for (let line = 0; line < 20; line++) {
          for (const fail of [boom, async () => boom()]) {
            let count = 0;
            await run(request('${url}', via({ trace: () => count++ === line && fail() })));
          }
        }
        for (const event of ['uploadProgress', 'downloadProgress'])
          await run(request.post('${url}', via({ body: 'x' })).on(event, boom));
      }
      console.log([...outcomes].sort().join());`);
    assert.equal(printed, 'boom,ok');
  });

  it('is a refusal, for checkServerIdentity', async () => {
    const { url } = await serveTls((req, res) => res.end());
    const checkServerIdentity = () => {
      throw Object.assign(new Error('not pinned'), { code: 'EPIN' });
    };
    await failure(hyperquext(url, via({ ca: certificates().server.cert, checkServerIdentity })), 'EPIN');
  });

  it("fails a download, for onProgress's promise", async () => {
    const { url } = await serve((req, res) => res.write('part'));
    const printed = await printedBy(`import { download } from 'hyperquext/download';
      const onProgress = () => Promise.reject(new Error('boom'));
      console.log(await download(createClient(via()), '${url}', '${await scratchFolder()}', { onProgress }).catch((error) => error.message));`);
    assert.equal(printed, 'boom');
  });
});
