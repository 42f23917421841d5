import { assert } from 'chai';
import hyperquext from 'hyperquext';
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
});
