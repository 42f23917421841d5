import { once } from 'node:events';
import { constants } from 'node:http2';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { assert } from 'chai';
import { describeBothWays, END_STREAM, serveFrames } from '../../support/http2.js';
import { assertBytes, concat, failure, pattern, rejection } from '../../support/portable.js';

const { NGHTTP2_NO_ERROR, NGHTTP2_CANCEL, NGHTTP2_INTERNAL_ERROR, NGHTTP2_REFUSED_STREAM } = constants;
const BODY = pattern(250_000);

const WHOLE = {
  END_STREAM: (peer, id) => peer.end(id),
  trailers: (peer, id) => peer.head(id, ['x-sum', 'caf\xe9'], END_STREAM),
  'END_STREAM and a reset': (peer, id) => peer.end(id).reset(id, NGHTTP2_NO_ERROR),
  'END_STREAM and a close': (peer, id) => peer.end(id).socket.end(),
  'END_STREAM and a GOAWAY with an error': (peer, id) => peer.end(id).goaway(id, NGHTTP2_INTERNAL_ERROR),
  'a graceful GOAWAY and END_STREAM': (peer, id) => peer.goaway(id).end(id),
};

const CUT = {
  'a reset with NO_ERROR': (peer, id) => peer.reset(id, NGHTTP2_NO_ERROR),
  'a reset with CANCEL': (peer, id) => peer.reset(id, NGHTTP2_CANCEL),
  'a reset with INTERNAL_ERROR': (peer, id) => peer.reset(id, NGHTTP2_INTERNAL_ERROR),
  'a reset with REFUSED_STREAM': (peer, id) => peer.reset(id, NGHTTP2_REFUSED_STREAM),
  'a close': (peer) => peer.socket.end(),
  'a TCP reset': (peer, id, server) => server.sockets.forEach((socket) => socket.resetAndDestroy()),
  'a graceful GOAWAY and a close': (peer, id) => peer.goaway(id).socket.end(),
  'a GOAWAY with an error': (peer, id) => peer.goaway(id, NGHTTP2_INTERNAL_ERROR),
};

async function slowly(req) {
  const chunks = [];
  for await (const chunk of req) chunks.push(await nextTurn(chunk));
  return concat(chunks);
}

/** `ended` resolves once the client has had the ending. */
const READERS = {
  fast: (req) => req.bytes(),
  slow: slowly,
  late: (req, ended) => ended.then(() => slowly(req)),
};

describeBothWays('the end of an HTTP/2 response', ({ bare }) => {
  async function start(ending) {
    const server = await serveFrames(async (peer, id) => {
      await peer.head(id).data(id, BODY).ping();
      ending(peer, id, server);
      await Promise.race([peer.ping(), new Promise((resolve) => peer.socket.on('close', resolve))]);
      server.emit('ended');
    });
    return [bare(server.url).on('error', () => {}), once(server, 'ended')];
  }

  for (const [reader, read] of Object.entries(READERS)) {
    for (const [name, ending] of Object.entries(WHOLE)) {
      it(`is whole after ${name}, for a ${reader} reader`, async () => {
        const [req, ended] = await start(ending);
        assertBytes(await read(req, ended), BODY);
        assert.deepEqual(req.res.trailers, name === 'trailers' ? { 'x-sum': 'caf\xe9' } : {});
      });
    }

    for (const [name, ending] of Object.entries(CUT)) {
      it(`is an error after ${name}, for a ${reader} reader`, async () => {
        await rejection(read(...(await start(ending))), 'ECONNRESET');
      });
    }
  }

  it('is an error if it does not match the Content-Length', async () => {
    for (const length of ['3', '5']) {
      const { url } = await serveFrames((peer, id) =>
        peer.head(id, [':status', '200', 'content-length', length]).data(id, 'four').end(id),
      );
      await failure(bare(url), 'ECONNRESET');
    }
  });

  it('comes with the head of a HEAD, a 204 and a 304', async () => {
    for (const [method, ...head] of [
      ['HEAD', '200', 'content-length', '9'],
      ['GET', '204'],
      ['GET', '304', 'content-length', '9'],
    ]) {
      const { url } = await serveFrames((peer, id) => peer.head(id, [':status', ...head], END_STREAM));
      assert.equal(await bare(url, { method }).text(), '');
    }
  });

  it('is an error if there was no final head, or a malformed one', async () => {
    for (const answer of [
      (peer, id) => peer.reset(id, NGHTTP2_NO_ERROR),
      (peer, id) => peer.head(id, [':status', '103'], END_STREAM),
      (peer, id) => peer.head(id, ['x-status', '200'], END_STREAM),
      (peer, id) => peer.head(id, [':status', '200', 'connection', 'close'], END_STREAM),
      (peer) => peer.socket.end(),
    ])
      await failure(bare((await serveFrames(answer)).url), 'ECONNRESET');
  });
});
