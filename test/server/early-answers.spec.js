import { once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import { pipeline } from 'node:stream';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { hasBoth, serveEarly } from '../support/early-server.js';
import { certificates } from '../support/certificates.js';
import { serveHttp2 } from '../support/http2.js';
import { eventually, MiB, socketsSettle } from '../support/portable.js';
import { afterTest, closedPort, listen, serve } from '../support/servers.js';

/** Each sends "a" to the handler, and resolves once the whole response has come. */
const CLIENTS = {
  async 'HTTP/1.1'(handler) {
    const socket = net.connect((await serve(handler)).port, '127.0.0.1').on('error', () => {});
    afterTest(() => socket.destroy());
    let heard = '';
    socket.on('data', (bytes) => (heard += bytes));
    socket.write('PUT / HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n');
    await eventually(() => /\r\n\r\n./s.test(heard));
    return {
      finish: (rest = 'b') => socket.write(`${rest.length.toString(16)}\r\n${rest}\r\n0\r\n\r\n`),
      leave: () => socket.destroy(),
      isOver() {
        socket.write('GET / HTTP/1.1\r\nHost: x\r\n\r\n');
        return eventually(() => heard.split('HTTP/1.1 ').length > 2);
      },
    };
  },
  async 'HTTP/2'(handler) {
    const session = http2
      .connect((await listen(http2.createServer(handler))).url, { maxSessionMemory: 100 })
      .on('error', () => {});
    afterTest(() => session.destroy());
    const controller = new AbortController();
    const stream = session.request({ ':method': 'PUT' }, { signal: controller.signal }).on('error', () => {});
    stream.write('a');
    await once(stream.resume(), 'end');
    return {
      finish: (rest = 'b') => stream.end(rest),
      leave: () => controller.abort(),
      isOver: () => eventually(() => stream.destroyed),
    };
  },
};

const MOUNTS = {
  'handler()': (proxy) => proxy.handler(),
  'duplex()': (proxy) => (req, res) => req.pipe(proxy.duplex(req, res)).pipe(res),
  'duplex() in a pipeline': (proxy) => (req, res) => pipeline(req, proxy.duplex(req, res), res, () => {}),
};

describe('an HTTP/2 client that leaves before any answer', () => {
  it('cuts the upload to the backend, by a reset or by closing its connection', async () => {
    for (const leave of [(session, controller) => controller.abort(), (session) => session.destroy()]) {
      const backend = await serve((req) => req.resume());
      const { url } = await listen(http2.createServer(reverseProxy(backend.url).handler()));
      const [session, controller] = [http2.connect(url), new AbortController()];
      afterTest(() => session.destroy());
      session
        .request({ ':method': 'PUT' }, { signal: controller.signal })
        .on('error', () => {})
        .write('a');
      const [req] = await once(backend, 'request');
      leave(session, controller);
      await eventually(() => req.destroyed);
      assert.isFalse(req.complete);
    }
  });
});

describe("a server's request that is piped into a call", () => {
  it('throws nothing when its client leaves and the call is aborted at once', async () => {
    const backend = await serve((req) => req.resume());
    const { url } = await serve((req, res) => {
      const call = req.pipe(hyperquext.put(backend.url)).on('error', () => {});
      res.on('close', () => call.abort());
    });
    const upload = hyperquext.put(url);
    upload.write('a');
    await once(backend, 'request');
    upload.abort();
    await eventually(() => backend.sockets.size === 0);
  });
});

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

      it('gets the rest over HTTP/2, which takes it more slowly than it comes', async () => {
        let received = 0;
        const backend = await serveHttp2((stream) => {
          stream.on('data', ({ length }) => {
            received += length;
            stream.pause();
            setImmediate(() => stream.resume());
          });
          stream.end('ok');
        });
        const request = createClient({ http2: true, ca: certificates().server.cert });
        const { finish } = await connect(mount(reverseProxy(backend.url, { request })));
        finish('b'.repeat(MiB));
        await eventually(() => received === MiB + 1);
      });

      it('is cut after a 413, and the rest is discarded', async () => {
        const { backend, finish, isOver } = await start(413);
        await eventually(() => backend.sockets.size === 0);
        finish('b'.repeat(MiB));
        await isOver();
      });

      it('is cut when it stops reading for longer than the timeout', async () => {
        const { backend, finish, isOver } = await start(200, { timeout: 700 });
        const [socket] = backend.sockets;
        socket.pause();
        finish('b'.repeat(16 * MiB));
        await isOver();
        await once(socket.removeAllListeners('data').resume(), 'close');
      });

      // There the proxy answers on `res` itself, at which `pipeline` destroys the client's request.
      if (name.includes('pipeline') && protocol === 'HTTP/1.1') return;
      it('has the rest discarded when it is down or unknown', async () => {
        for (const target of [`127.0.0.1:${await closedPort()}`, () => Promise.resolve()]) {
          const { finish, isOver } = await connect(mount(reverseProxy(target)));
          finish('b'.repeat(MiB));
          await isOver();
        }
      });
    });
  }
}
