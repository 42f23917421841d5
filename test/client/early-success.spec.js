import { PassThrough } from 'node:stream';
import { text as textOf } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { assert } from 'chai';
import hyperquext, { devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { lines } from 'hyperquext/streams';
import { hasBoth, serveEarly } from '../support/early-server.js';
import { LATE_ENDINGS } from '../support/late-endings.js';
import { eventually, MiB, outcome, socketsSettle, toArray, transport, via } from '../support/portable.js';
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
        const server = await serveEarly();
        const req = request(server.url, via({ method: 'PUT', keepAlive: true }));
        write(req);
        assert.ifError((await outcome(req, { read: false })).error);
        await eventually(() => hasBoth(server));
      }
    });
  }
});

describe('a loop over a request whose response comes before the upload has ended', () => {
  const LOOPS = {
    'for await': async (req) => (await textOf(req)).trim(),
    lines: async (req) => (await toArray(lines(req))).join(),
  };
  async function start(options) {
    const server = await serveEarly();
    const source = new PassThrough();
    source.write('a');
    return { server, source, req: hyperquext.put(server.url, via({ keepAlive: true, ...options })) };
  }

  for (const [name, loop] of Object.entries(LOOPS)) {
    it(`closes an upload that is written by hand and still open: ${name}`, async () => {
      const { server, req } = await start();
      req.write('a');
      assert.equal(await loop(req), 'ok');
      await eventually(() => req.destroyed && server.sockets.size === 0);
    });
  }

  for (const [name, itemsOf] of Object.entries({ 'for await': (req) => req, lines })) {
    it(`cuts a piped upload when it is left, even after the response has ended: ${name}`, async () => {
      const { server, source, req } = await start();
      for await (const item of itemsOf(source.pipe(req))) {
        await eventually(() => req.readableEnded);
        if (item) break;
      }
      await eventually(() => req.destroyed && server.sockets.size === 0);
    });
  }

  // undici ends an upload along with its response.
  for (const [name, loop] of Object.entries(transport === 'undici' ? {} : LOOPS)) {
    it(`lets a piped upload go on: ${name}`, async () => {
      const { server, source, req } = await start();
      assert.equal(await loop(source.pipe(req)), 'ok');
      await socketsSettle();
      source.end('b');
      await finished(req);
      await eventually(() => hasBoth(server));
    });

    it(`lets an upload that has been ended go out whole, also in a pipeline: ${name}`, async () => {
      const server = await serveEarly();
      const req = hyperquext.put(server.url, via({ keepAlive: true }));
      await pipeline(PassThrough.from([Buffer.alloc(SIZE / 2, 'x'), 'z']), req, loop);
      await eventually(() => server.received.endsWith('z\r\n0\r\n\r\n'));
      const other = await serveEarly();
      await loop(hyperquext.put(other.url, via({ keepAlive: true })).end(`${'x'.repeat(SIZE / 2)}z`));
      await eventually(() => other.received.endsWith('z'));
    });

    it(`can still be aborted afterwards, with no uncaught error: ${name}`, async () => {
      const controller = new AbortController();
      const { server, source, req } = await start({ signal: controller.signal });
      await loop(source.pipe(req));
      controller.abort();
      await eventually(() => server.sockets.size === 0);
    });
  }
});
