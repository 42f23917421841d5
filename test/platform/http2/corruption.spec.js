import { assert } from 'chai';
import { HEADERS, itBothWaysAtOnce, serveFrames, SETTINGS } from '../../support/http2.js';
import { failure } from '../../support/portable.js';

const POST = { method: 'POST', body: 'once' };

describe('an HTTP/2 server whose heads cannot be decoded', function () {
  this.timeout(60_000);

  itBothWaysAtOnce(
    'fails every request on a connection that it has corrupted, and gets a new one',
    async ({ bare }) => {
      const server = await serveFrames((peer, id) => {
        if (peer !== server.peers[0]) peer.reply(id);
        else if (id === 3) peer.send(HEADERS, 4, id, Buffer.of(255, 255, 1));
      });
      await Promise.all([1, 2].map(() => failure(bare(server.url, POST), 'ECONNRESET')));
      assert.deepEqual([await bare(server.url).text(), server.accepted], ['ok', 2]);
    },
  );

  itBothWaysAtOnce(
    'fails a request on a corrupted connection that is at its limit of streams',
    async ({ bare }) => {
      const { url } = await serveFrames((peer, id) =>
        peer.send(SETTINGS, 0, 0, Buffer.of(0, 3, 0, 0, 0, 1)).send(HEADERS, 4, id, Buffer.of(255, 255, 1)),
      );
      await failure(bare(url, POST), 'ECONNRESET');
    },
  );
});
