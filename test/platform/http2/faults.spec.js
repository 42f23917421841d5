import { once } from 'node:events';
import { constants } from 'node:http2';
import { assert } from 'chai';
import {
  describeBothWays,
  reply,
  requestsTo,
  serveFrames,
  serveHttp2,
  SETTINGS,
} from '../../support/http2.js';
import { eventually, failure } from '../../support/portable.js';

const { NGHTTP2_INTERNAL_ERROR, NGHTTP2_REFUSED_STREAM, NGHTTP2_HTTP_1_1_REQUIRED } = constants;
const POST = { method: 'POST', body: 'once' };

describeBothWays('an HTTP/2 server in trouble', function ({ bare, client }) {
  this.timeout(60_000);

  it('has the spaces around a value trimmed, where Node lets the field through', async () => {
    const { url } = await serveFrames((peer, id) =>
      peer.head(id, [':status', '200', 'x-a', ' b c\t']).end(id),
    );
    const req = bare(url);
    await req.text();
    const [major, minor] = process.versions.node.split('.').map(Number);
    const isLetThrough = major > 24 || (major === 24 && minor >= 2) || (major === 22 && minor >= 17);
    assert.equal(req.res.headers['x-a'], isLetThrough ? 'b c' : undefined);
  });

  it('is reached with a maxHeaderSize of any size', async () => {
    const { url } = await serveFrames((peer, id) => peer.reply(id));
    for (const maxHeaderSize of [2 ** 32, Infinity])
      assert.equal(await bare(url, { maxHeaderSize }).text(), 'ok');
  });

  for (const [name, cut] of Object.entries({
    reset: (peer, id) => peer.reset(id, NGHTTP2_INTERNAL_ERROR),
    close: (peer) => peer.socket.end(),
  }))
    it(`has the bytes delivered that came with the head and a ${name}`, async () => {
      for (const size of [500, 300_000]) {
        const { url } = await serveFrames((peer, id) => {
          peer.socket.cork();
          cut(peer.head(id).data(id, Buffer.alloc(size)), id);
          peer.socket.uncork();
        });
        let received = 0;
        const req = bare(url).on('data', (chunk) => (received += chunk.length));
        const error = await new Promise((resolve) => req.on('error', resolve));
        assert.deepEqual([received, error.code], [size, 'ECONNRESET']);
      }
    });

  it('is resumed to the end though it resets each stream along with its bytes', async () => {
    const server = await serveFrames((peer, id) => {
      const at = requestsTo(server) - 1;
      const status = at ? ['206', 'content-range', `bytes ${at}-2/3`] : ['200', 'accept-ranges', 'bytes'];
      peer.socket.cork();
      peer
        .head(id, [':status', ...status, 'etag', '"a"', 'content-length', String(3 - at)])
        .data(id, 'abc'[at]);
      if (at < 2) peer.reset(id, NGHTTP2_INTERNAL_ERROR);
      else peer.end(id);
      peer.socket.uncork();
    });
    assert.equal(await client(server.url, { resume: true, retry: 2 }).text(), 'abc');
  });

  for (const [name, close] of Object.entries({
    'a FIN': (peer) => peer.socket.end(),
    'a GOAWAY with an error': (peer, id) => peer.goaway(id, NGHTTP2_INTERNAL_ERROR).socket.end(),
  }))
    it(`gets a POST again that it refused just before ${name}`, async () => {
      const server = await serveFrames((peer, id) => {
        if (peer !== server.peers[0]) return peer.reply(id);
        peer.socket.cork();
        close(peer.reset(id, NGHTTP2_REFUSED_STREAM), id);
      });
      assert.equal(await bare(server.url, POST).text(), 'ok');
    });

  for (const [name, take] of Object.entries({
    'a 1xx': (peer, id) => peer.head(id, [':status', '102']),
    'a GOAWAY': (peer, id) => peer.goaway(id),
  }))
    it(`does not get a PUT again that ${name} shows it took`, async () => {
      const server = await serveFrames((peer, id) =>
        id === 1 ? peer.reply(id) : take(peer, id).socket.end(),
      );
      await bare(server.url).text();
      await failure(bare(server.url, { ...POST, method: 'PUT' }), 'ECONNRESET');
      assert.equal(requestsTo(server), 2);
    });

  it('serves every call on the connections that it allows', async () => {
    const server = await serveHttp2((stream) => dropped.then(() => reply(stream)), {
      settings: { maxConcurrentStreams: 2 },
    });
    server.maxConnections = 2;
    const dropped = once(server, 'drop');
    const texts = await Promise.all(Array.from({ length: 12 }, () => bare(server.url).text()));
    assert.deepEqual(texts, Array(12).fill('ok'));
  });

  it('is asked again for an extra connection while the first stays full', async () => {
    const server = await serveHttp2(
      (stream, head) => (head[':path'] === '/feed' ? stream.respond() : reply(stream)),
      {
        settings: { maxConcurrentStreams: 1 },
      },
    );
    server.once('drop', () => (server.maxConnections = 2)).maxConnections = 1;
    const feed = bare(`${server.url}/feed`);
    await feed.whenResponse();
    assert.equal(await bare(server.url).text(), 'ok');
    feed.abort();
  });

  it('gets HTTP/1.1 from the moment that it demands it', async () => {
    let streams = 0;
    const server = await serveHttp2(() => {}, { allowHTTP1: true });
    server.on('request', (req, res) => req.stream ?? res.end(req.httpVersion));
    server.removeAllListeners('stream').on('stream', (stream) => {
      streams++;
      stream.on('error', () => {}).close(NGHTTP2_HTTP_1_1_REQUIRED);
    });
    for (let count = 0; count < 2; count++) assert.equal(await bare(server.url, POST).text(), '1.1');
    assert.equal(streams, 1);
  });

  it('gets a new connection once it allows no streams on the old one', async () => {
    const server = await serveFrames((peer, id) =>
      peer.send(SETTINGS, 0, 0, Buffer.of(0, 3, 0, 0, 0, 0)).reply(id),
    );
    for (let count = 0; count < 2; count++) assert.equal(await bare(server.url).text(), 'ok');
    await eventually(() => server.sockets.size === 0);
  });

  it('fails a call if it allows no streams on any connection', async () => {
    const { url } = await serveHttp2((stream) => reply(stream), { settings: { maxConcurrentStreams: 0 } });
    await Promise.all([1, 2, 3].map(() => failure(bare(url), 'ECONNRESET')));
  });

  it('is not connected until it has sent its settings', async () => {
    const server = await serveFrames(() => {});
    server
      .removeAllListeners('secureConnection')
      .on('secureConnection', (socket) => socket.on('error', () => {}));
    const calls = [1, 2, 3].map(() => failure(bare(server.url, { timeout: { connect: 200 } }), 'ETIMEDOUT'));
    for (const { phase } of await Promise.all(calls)) assert.equal(phase, 'connect');
  });

  it('is offered HTTP/2 again once it turns HTTP/1.1 down', async () => {
    let spoken = 'http/1.1';
    const server = await serveHttp2(() => {}, {
      allowHTTP1: true,
      ALPNCallback: ({ protocols }) => protocols.find((protocol) => protocol === spoken),
    });
    server.on('request', (req, res) => res.end(req.httpVersion));
    const ask = () => bare(server.url, { ...POST, keepAlive: false }).text();
    assert.equal(await ask(), '1.1');
    spoken = 'h2';
    assert.match((await failure(bare(server.url, { keepAlive: false }))).message, /no.application.protocol/i);
    assert.equal(await ask(), '2.0');
  });
});
