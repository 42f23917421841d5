import { assert } from 'chai';
import hyperquext, { devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { LATE_ENDINGS } from '../support/late-endings.js';
import { eventually, MiB, outcome, transport, via } from '../support/portable.js';
import { serveRaw } from '../support/servers.js';

// More than the buffers of a socket take.
const SIZE = 32 * MiB;

describe('a 200 that comes before the upload has ended', () => {
  /** The server answers at the first bytes, and reads on once the client has the answer. */
  async function upload(options) {
    let received = 0;
    const server = await serveRaw((socket) =>
      socket.once('data', (first) => {
        received = first.length - first.indexOf('\r\n\r\n') - 4;
        socket.on('data', ({ length }) => (received += length)).pause();
        socket.write('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok');
      }),
    );
    const req = hyperquext.post(server.url, via({ body: Buffer.alloc(SIZE), ...options }));
    req.once('data', () => server.sockets.forEach((socket) => socket.resume()));
    return { ...(await outcome(req)), received: () => received };
  }

  for (const keepAlive of [undefined, false, true]) {
    it(`lets a body go out whole, or on undici says that it cannot: keepAlive ${keepAlive}`, async () => {
      const { text, error, received } = await upload({ keepAlive });
      assert.deepEqual([text, error?.code], ['ok', transport === 'undici' ? 'EUNSUPPORTED' : undefined]);
      if (!error) await eventually(() => received() === SIZE);
    });
  }

  // undici ends an upload along with its response.
  for (const [name, write] of Object.entries(transport === 'undici' ? {} : LATE_ENDINGS)) {
    it(`lets an upload be ended by ${name}`, async () => {
      for (const request of [hyperquext, createClient(), devcorators.attachBodyToResponse(hyperquext)]) {
        let received = '';
        const { url } = await serveRaw((socket) =>
          socket
            .on('data', (bytes) => (received += bytes))
            .once('data', () => socket.write('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok')),
        );
        const req = request(url, via({ method: 'PUT', keepAlive: true }));
        write(req);
        assert.ifError((await outcome(req, { read: false })).error);
        await eventually(() => received.endsWith('a\r\n1\r\nb\r\n0\r\n\r\n'));
      }
    });
  }
});
