import { once } from 'node:events';
import { constants } from 'node:http2';
import { Readable } from 'node:stream';
import { assert } from 'chai';
import {
  DATA,
  describeBothWays,
  END_STREAM,
  reply,
  RST_STREAM,
  serveFrames,
  serveHttp2,
  SETTINGS,
  WINDOW_UPDATE,
} from '../../support/http2.js';
import { LATE_ENDINGS } from '../../support/late-endings.js';
import { assertBytes, chunked, eventually, failure, MiB, outcome, pattern } from '../../support/portable.js';

const FIRST_WINDOW = 65_535;

function echo(stream) {
  stream.respond();
  stream.pipe(stream);
}

/** What the client has let the server send, on a new stream and on the whole connection. */
function windowsOf(peer) {
  const [{ payload }] = peer.received(SETTINGS);
  const settings = new Map();
  for (let at = 0; at < payload.length; at += 6)
    settings.set(payload.readUInt16BE(at), payload.readUInt32BE(at + 2));
  return {
    stream: settings.get(constants.NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE),
    connection: FIRST_WINDOW + granted(peer, 0),
  };
}

function granted(peer, id) {
  const updates = peer.received(WINDOW_UPDATE).filter((frame) => frame.id === id);
  return updates.reduce((sum, { payload }) => sum + payload.readUInt32BE(), 0);
}

describeBothWays('an HTTP/2 stream', ({ bare, client }) => {
  it('has windows that carry 100 Mbit/s across a round trip of 100 ms', async () => {
    const inFlight = (100e6 / 8) * 0.1;
    const server = await serveFrames((peer, id) => peer.head(id));
    const req = bare(server.url).resume();
    await req.whenResponse();
    const [peer] = server.peers;
    await peer.ping();
    const { stream, connection } = windowsOf(peer);
    // The windows must be topped up while that much is still left in them.
    for (let sent = 0; sent < connection; sent += MiB / 4) {
      await eventually(
        () => Math.min(stream + granted(peer, 1), windowsOf(peer).connection) - sent > inFlight,
      );
      await peer.data(1, Buffer.alloc(MiB / 4)).ping();
    }
    req.abort();
  });

  it('buffers 4 MiB for a reader that is not there, and holds up no neighbour', async () => {
    const server = await serveFrames((peer, id) => peer.head(id));
    // Together they have more than the window of the connection.
    const unread = Array.from({ length: 9 }, () => bare(server.url));
    await Promise.all(unread.map((req) => req.whenResponse()));
    const [peer] = server.peers;
    assert.equal(windowsOf(peer).stream, 4 * MiB);
    const body = pattern(4 * MiB);
    for (const index of unread.keys()) {
      await eventually(() => windowsOf(peer).connection >= (index + 1) * body.length);
      await peer.data(2 * index + 1, body).ping();
    }
    await peer.ping();
    for (const index of unread.keys()) assert.equal(granted(peer, 2 * index + 1), 0);
    peer.end(1);
    assertBytes(await unread.shift().bytes(), body);
    for (const req of unread) req.abort();
  });

  it('takes no more of an upload than the server has room for', async () => {
    let taken = 0;
    const body = new Readable({ read: () => body.push(Buffer.alloc(65_536), void (taken += 65_536)) });
    const server = await serveFrames(() => {});
    const req = bare(server.url, { method: 'PUT', body });
    const received = () =>
      server.peers[0]?.received(DATA).reduce((sum, { payload }) => sum + payload.length, 0);
    await eventually(() => received() === FIRST_WINDOW);
    for (let turn = 0; turn < 20; turn++) await server.peers[0].ping();
    assert.isBelow(taken, 2 * MiB);
    req.abort();
  });

  it('flows both ways at once', async () => {
    const { url } = await serveHttp2(echo);
    const req = bare(url, { method: 'POST' });
    const answers = req[Symbol.asyncIterator]();
    for (const word of ['one', 'two']) {
      req.write(word);
      assert.equal(String((await answers.next()).value), word);
    }
    req.end();
    assert.isTrue((await answers.next()).done);
    const body = pattern(6 * MiB);
    assertBytes(await bare(url, { method: 'POST', body }).bytes(), body);
  });

  it('goes on with an upload that the server has accepted early', async () => {
    let upload;
    const { url } = await serveHttp2((stream) => {
      upload = stream.toArray();
      reply(stream);
    });
    assert.equal(
      await bare(url, { method: 'PUT', body: chunked(pattern(MiB), pattern(MiB, MiB)) }).text(),
      'ok',
    );
    assertBytes(Buffer.concat(await upload), pattern(2 * MiB));
  });

  it('gives the answer of a server that wants no more of the upload', async () => {
    for (const [status, resets] of [
      ['200', true],
      ['413', true],
      ['413', false],
    ]) {
      const { url } = await serveFrames((peer, id) => {
        peer.head(id, [':status', status]).data(id, 'enough').end(id);
        if (resets) peer.reset(id, constants.NGHTTP2_NO_ERROR);
      });
      for (const body of [pattern(MiB), chunked(pattern(MiB), pattern(MiB))]) {
        const req = bare(url, { method: 'PUT', body });
        const closed = once(req, 'close');
        assert.equal(await req.text(), 'enough');
        await closed;
      }
    }
  });

  for (const [name, cut] of Object.entries({
    'you abort': (req) => req.abort(),
    'its source fails': (req, body) => body.destroy(new Error('no more')),
    'its source closes early': (req, body) => body.destroy(),
    'the server refuses it': (req, body, peer) => peer.head(1, [':status', '403'], END_STREAM),
  })) {
    it(`resets an upload, and never ends it, when ${name}`, async () => {
      const server = await serveFrames((peer, id) => id > 1 && peer.reply(id));
      const body = new Readable({ read() {} });
      body.push('part');
      const req = bare(server.url, { method: 'POST', body }).on('error', () => {});
      await eventually(() => server.peers[0]?.received(DATA).length);
      const [peer] = server.peers;
      cut(req.resume(), body, peer);
      await eventually(() => peer.received(RST_STREAM).length);
      assert.deepEqual([await bare(server.url).text(), server.accepted], ['ok', 1]);
      assert.isEmpty(peer.frames.filter(({ id, flags }) => id === 1 && flags & END_STREAM));
    });
  }

  it('can be aborted or reset without harm to its neighbours', async () => {
    const server = await serveFrames((peer, id) => peer.head(id));
    const [held, aborted, reset] = [{}, {}, { method: 'POST', body: 'x' }].map((options) =>
      bare(server.url, options),
    );
    await Promise.all([held, aborted, reset].map((req) => req.whenResponse()));
    aborted.abort();
    const [peer] = server.peers;
    peer.reset(5, constants.NGHTTP2_INTERNAL_ERROR);
    await failure(reset, 'ECONNRESET');
    await eventually(() => peer.received(RST_STREAM).some(({ id }) => id === 3));
    peer.data(1, 'whole').end(1);
    assert.deepEqual([await held.text(), server.accepted], ['whole', 1]);
  });

  it('uploads after a 100 Continue, and takes a refusal in its place', async () => {
    const server = await serveHttp2((stream, headers) => {
      if (headers[':path'] === '/no') return reply(stream, 'no', { ':status': 417 });
      stream.additionalHeaders({ ':status': 100 });
      echo(stream);
    });
    const options = { method: 'PUT', headers: { expect: '100-continue' }, body: 'x' };
    for (let count = 0; count < 2; count++) assert.equal(await bare(server.url, options).text(), 'x');
    await failure(client(`${server.url}/no`, options), 'EHTTPSTATUS');
  });

  for (const [name, write] of Object.entries(LATE_ENDINGS))
    it(`ends an upload that outlasts its response and is ended by ${name}`, async () => {
      for (const send of [bare, client]) {
        const { url, peers } = await serveFrames((peer, id) => peer.reply(id));
        const req = send(url, { method: 'PUT' });
        write(req);
        assert.ifError((await outcome(req, { read: false })).error);
        const [peer] = peers;
        await eventually(() => peer.received(DATA).some(({ flags }) => flags & END_STREAM));
        await peer.ping();
        assert.deepEqual(
          [
            peer
              .received(DATA)
              .map(({ payload }) => payload)
              .join(''),
            peer.received(RST_STREAM),
          ],
          ['ab', []],
        );
      }
    });

  it('is resumed after a reset', async () => {
    const { url } = await serveFrames((peer, id) => {
      const validator = ['etag', '"1"', 'accept-ranges', 'bytes'];
      if (id > 1)
        return peer
          .head(id, [':status', '206', 'content-range', 'bytes 2-3/4', ...validator])
          .data(id, 'cd')
          .end(id);
      peer.head(id, [':status', '200', 'content-length', '4', ...validator]).data(id, 'ab');
      req.once('data', () => peer.reset(id, constants.NGHTTP2_CANCEL));
    });
    const req = client(url, { retry: { maxRetries: 1, retryDelay: 0 } });
    assert.equal(await req.text(), 'abcd');
  });
});
