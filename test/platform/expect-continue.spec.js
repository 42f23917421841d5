import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { chunked, eventually, failure, transport, via } from '../support/portable.js';
import { serve, serveRaw } from '../support/servers.js';

const client = createClient(via({ retry: false }));

// undici refuses the header.
if (transport === 'http') {
  describe('Expect: 100-continue', () => {
    const headers = { Expect: '100-continue' };

    it('holds the upload back until the server asks for it, or for a second', async () => {
      for (const [delay, least] of [
        [100, 95],
        [undefined, 900],
      ]) {
        const server = await serve();
        let sentAt;
        server.on('checkContinue', (req, res) => {
          // The client's second starts before the server hears of the request.
          const askedAt = delay ? performance.now() : sentAt;
          if (delay) setTimeout(() => res.writeContinue(), delay);
          req.once('data', (data) => res.end(`${data} ${performance.now() - askedAt >= least}`));
        });
        for (const body of ['x', chunked('x')]) {
          sentAt = performance.now();
          assert.equal(await client.put(server.url, { headers, body }).text(), 'x true');
        }
      }
    });

    it('sends none of it to a server that refuses', async () => {
      let received = '';
      const server = await serveRaw((socket) =>
        socket
          .on('data', (data) => (received += data))
          .once('data', () => socket.write('HTTP/1.1 413 No\r\nContent-Length: 0\r\n\r\n')),
      );
      await failure(client.put(server.url, { headers, body: 'secret' }), 'EHTTPSTATUS');
      await eventually(() => server.sockets.size === 0);
      assert.match(received, /\r\n\r\n$/);
    });
  });
}
