import { constants } from 'node:http2';
import { assert } from 'chai';
import { request } from 'hyperquext/decorquest';
import { DATA, describeBothWays, HEADERS, requestsTo, serveFrames } from '../../support/http2.js';
import { chunked, eventually, failure } from '../../support/portable.js';

const { NGHTTP2_REFUSED_STREAM, NGHTTP2_INTERNAL_ERROR } = constants;
const POST = { method: 'POST', body: 'once' };
const REFUSALS = {
  REFUSED_STREAM: (peer, id) => peer.reset(id, NGHTTP2_REFUSED_STREAM),
  'a GOAWAY that took nothing': (peer) => peer.goaway(0),
};

describeBothWays('a request that an HTTP/2 server did not take', ({ bare, client }) => {
  for (const [name, refuse] of Object.entries(REFUSALS)) {
    for (const [kind, body] of Object.entries({ fixed: () => 'once', streamed: () => chunked('on', 'ce') })) {
      it(`is sent again after ${name}, with its ${kind} body`, async () => {
        const server = await serveFrames((peer, id) =>
          requestsTo(server) < 3 ? refuse(peer, id) : peer.ping().then(() => peer.reply(id)),
        );
        assert.equal(await bare(server.url, { ...POST, body: body() }).text(), 'ok');
        const peer = server.peers.at(-1);
        const { id } = peer.received(HEADERS).at(-1);
        const sent = () => peer.received(DATA).filter((frame) => frame.id === id);
        await eventually(() => Buffer.concat(sent().map(({ payload }) => payload)).toString() === 'once');
      });
    }

    it(`is sent again four times after ${name}`, async () => {
      const server = await serveFrames(refuse);
      await failure(bare(server.url, POST), 'ECONNRESET');
      assert.equal(requestsTo(server), 5);
    });

    it(`fails after ${name} if its upload cannot be sent again`, async () => {
      const server = await serveFrames(refuse);
      await failure(
        bare(server.url, { ...POST, body: chunked('long', 'er'), maxReplayBytes: 1 }),
        'ECONNRESET',
      );
      assert.equal(requestsTo(server), 1);
    });
  }

  it('gets a connection of its own when others have got ahead of it eight times', async () => {
    let turnedAway = 0;
    const server = await serveFrames((peer, id) => {
      if (turnedAway === 8) peer.reply(id, 'at last');
      else if (id > 1 && ++turnedAway) peer.goaway(1).reply(1);
    });
    const shared = [];
    // Another request gets ahead of each attempt, as the first on the new connection.
    const basequest = (options) => {
      shared.push(options.keepAlive !== false);
      if (shared.at(-1)) request({ ...options, method: 'GET', headers: {} }, (res) => res.resume()).end();
      return request(options);
    };
    assert.equal(await bare(server.url, { ...POST, http2: true, basequest }).text(), 'at last');
    assert.deepEqual(shared, [...Array(8).fill(true), false]);
  });

  it('goes to a new connection, while those that were taken finish', async () => {
    const server = await serveFrames((peer, id) => {
      if (peer !== server.peers[0] || id === 1) peer.reply(id, 'other');
      else if (id === 3) peer.head(id).data(id, 'begun, ');
      else if (id === 7) peer.goaway(5);
    });
    await bare(server.url).text();
    const [download, taken, left] = [{}, POST, POST].map((options) => bare(server.url, options).text());
    assert.deepEqual([await left, await bare(server.url).text()], ['other', 'other']);
    server.peers[0].data(3, 'ended').end(3).reply(5, 'taken');
    assert.deepEqual([await download, await taken], ['begun, ended', 'taken']);
    assert.deepEqual([server.accepted, requestsTo(server)], [2, 6]);
    await eventually(() => server.sockets.size === 1);
  });

  it('is not confused with a POST that it may have acted on', async () => {
    for (const fail of [
      (peer, id) => peer.reset(id, NGHTTP2_INTERNAL_ERROR),
      (peer, id) => peer.goaway(id).socket.end(),
      (peer, id) => peer.goaway(id, NGHTTP2_REFUSED_STREAM),
      (peer) => peer.socket.end(),
    ]) {
      const server = await serveFrames((peer, id) => (id === 1 ? peer.reply(id) : fail(peer, id)));
      await bare(server.url).text();
      await failure(bare(server.url, POST), 'ECONNRESET');
      assert.equal(requestsTo(server), 2, String(fail));
    }
  });

  it('includes a GET on a connection that had died', async () => {
    const server = await serveFrames((peer, id) => (id === 1 ? peer.reply(id) : peer.socket.end()));
    assert.deepEqual([await bare(server.url).text(), await bare(server.url).text()], ['ok', 'ok']);
  });

  it('is not confused with a GET that was reset, which is left to retry', async () => {
    const server = await serveFrames((peer, id) =>
      id < 5 ? peer.reset(id, NGHTTP2_INTERNAL_ERROR) : peer.reply(id),
    );
    await failure(bare(server.url), 'ECONNRESET');
    assert.equal(await client(server.url, { retry: { maxRetries: 1, retryDelay: 0 } }).text(), 'ok');
    assert.deepEqual([server.accepted, requestsTo(server)], [1, 3]);
  });
});
