import { assert } from 'chai';
import { HEADERS, itBothWaysAtOnce, reply, serveFrames, serveHttp2, SETTINGS } from '../../support/http2.js';
import { failure, MiB } from '../../support/portable.js';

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

  itBothWaysAtOnce('may send a field of up to about 64 kB', async ({ bare }) => {
    const { url } = await serveHttp2(
      // HPACK does not shorten this character.
      (stream, head) => reply(stream, 'ok', { 'x-a': '~'.repeat(Number(head[':path'].slice(1))) }),
      { maxSendHeaderBlockLength: MiB },
    );
    assert.equal(await bare(`${url}/60000`).text(), 'ok');
    await failure(bare(`${url}/70000`), 'ECONNRESET');
  });
});
