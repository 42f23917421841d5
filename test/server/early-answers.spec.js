import { once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { hasBoth, serveEarly } from '../support/early-server.js';
import { eventually, socketsSettle } from '../support/portable.js';
import { afterTest, listen, serve } from '../support/servers.js';

/** Each sends "a" to the handler, and resolves once the whole response has come. */
const CLIENTS = {
  async 'HTTP/1.1'(handler) {
    const socket = net.connect((await serve(handler)).port, '127.0.0.1').on('error', () => {});
    afterTest(() => socket.destroy());
    let heard = '';
    socket.on('data', (bytes) => (heard += bytes));
    socket.write('PUT / HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n');
    await eventually(() => heard.includes('\nok'));
    return { finish: () => socket.write('1\r\nb\r\n0\r\n\r\n'), leave: () => socket.destroy() };
  },
  async 'HTTP/2'(handler) {
    const session = http2.connect((await listen(http2.createServer(handler))).url).on('error', () => {});
    afterTest(() => session.destroy());
    const controller = new AbortController();
    const stream = session.request({ ':method': 'PUT' }, { signal: controller.signal }).on('error', () => {});
    stream.write('a');
    await once(stream.resume(), 'end');
    return { finish: () => stream.end('b'), leave: () => controller.abort() };
  },
};

const MOUNTS = {
  'handler()': (proxy) => proxy.handler(),
  'duplex()': (proxy) => (req, res) => req.pipe(proxy.duplex(req, res)).pipe(res),
};

for (const [protocol, connect] of Object.entries(CLIENTS)) {
  for (const [name, mount] of Object.entries(MOUNTS)) {
    describe(`a backend that answers before the upload has ended, behind ${name} on ${protocol}`, () => {
      async function start(status, options) {
        const backend = await serveEarly(status);
        const errors = [];
        const proxy = reverseProxy(backend.url, options).on('proxyError', (error) => errors.push(error));
        const client = await connect(mount(proxy));
        await socketsSettle();
        return { backend, errors, ...client };
      }

      it('gets the rest after a 200', async () => {
        for (const options of [{}, { request: createClient() }]) {
          const { backend, errors, finish } = await start(200, options);
          finish();
          await eventually(() => hasBoth(backend));
          assert.isEmpty(errors);
        }
      });

      it('is cut when the client leaves after a 200', async () => {
        const { backend, errors, leave } = await start(200);
        leave();
        await eventually(() => backend.sockets.size === 0);
        assert.notInclude(backend.received, '\r\n0\r\n');
        assert.isEmpty(errors);
      });

      it('is cut after a 413', async () => {
        const { backend } = await start(413);
        await eventually(() => backend.sockets.size === 0);
      });
    });
  }
}
