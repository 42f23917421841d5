import http from 'node:http';
import net from 'node:net';
import { assert } from 'chai';
import { describeBothWays, END_STREAM, reply, serveFrames, serveHttp2 } from '../../support/http2.js';
import { failure, outcome } from '../../support/portable.js';
import { lookup } from '../../support/servers.js';

const mirror = () =>
  serveHttp2(async (stream, headers) =>
    reply(stream, JSON.stringify({ ...headers, body: (await stream.toArray()).join('') })),
  );

describeBothWays('an HTTP/2 head', ({ bare, client }) => {
  it('has names in lower case, a list as one line, and the bytes of each value', async () => {
    const { url, port } = await mirror();
    const headers = {
      'X-Name': ' caf\xe9\xff\t',
      'X-List': ['1', '2'],
      Cookie: ['a=1', 'b=2'],
      'X-None': '',
    };
    // The second call finds the connection open.
    for (let count = 0; count < 2; count++)
      assert.include(await bare(`${url.replace('//', '//me:pw@')}/a?b`, { headers }).json(), {
        ':authority': `127.0.0.1:${port}`,
        ':path': '/a?b',
        authorization: 'Basic bWU6cHc=',
        'x-name': 'caf\xe9\xff',
        'x-list': '1, 2',
        'x-none': '',
        cookie: 'a=1; b=2',
      });
  });

  it('has Host as its authority', async () => {
    const { url } = await mirror();
    const seen = await bare(url, { headers: { Host: 'target.test' } }).json();
    assert.deepEqual([seen[':authority'], seen.host], ['target.test', undefined]);
  });

  it('drops what HTTP/2 forbids, and the connection goes on', async () => {
    const server = await mirror();
    for (const [name, value] of Object.entries({
      connection: 'keep-alive',
      'keep-alive': 'timeout=5',
      'proxy-connection': 'keep-alive',
      'transfer-encoding': 'chunked',
      upgrade: 'websocket',
      'http2-settings': 'AA',
      te: 'gzip',
    }))
      assert.notProperty(await bare(server.url, { headers: { [name]: value } }).json(), name);
    assert.include(await bare(server.url, { headers: { TE: 'gzip, Trailers' } }).json(), { te: 'trailers' });
    assert.equal(server.accepted, 1);
  });

  it('is followed by the body of a DELETE, and gives an empty POST its length', async () => {
    const { url } = await mirror();
    assert.include(await client(url, { method: 'DELETE', json: [1] }).json(), { body: '[1]' });
    assert.include(await bare(url, { method: 'POST', body: '' }).json(), { 'content-length': '0' });
  });

  it('of a response keeps its bytes, repeats and order, and has no reason or socket', async () => {
    const fields = ['x-name', 'caf\xe9\xff', 'set-cookie', 'a=1', 'x-name', '2', 'set-cookie', 'b=2'];
    const { url } = await serveFrames((peer, id) =>
      peer.head(id, [':status', '103', 'link', '</a>']).head(id, [':status', '999', ...fields], END_STREAM),
    );
    const { res } = await outcome(bare(url));
    assert.include(res, { statusCode: 999, statusMessage: '', httpVersion: '2.0' });
    assert.notExists(res.socket);
    assert.deepEqual(res.rawHeaders, fields);
    assert.deepEqual(res.headers, { 'x-name': 'caf\xe9\xff, 2', 'set-cookie': ['a=1', 'b=2'] });
  });

  it('of a response may have two Content-Types, as in HTTP/1.1', async () => {
    const types = ['content-type', 'text/html', 'content-type', 'text/html; charset=windows-1251'];
    const { url } = await serveFrames((peer, id) =>
      peer
        .head(id, [':status', '200', ...types])
        .data(id, [0xe6])
        .end(id),
    );
    assert.equal(await bare(url).text(), 'ж');
  });

  it('may be large, up to maxHeaderSize', async () => {
    const many = Object.fromEntries(
      Array.from({ length: 300 }, (_, index) => [`x-${index}`, 'x'.repeat(300)]),
    );
    const { url } = await serveHttp2((stream) => reply(stream, 'ok', many), {
      maxSendHeaderBlockLength: 1e6,
    });
    assert.include((await outcome(bare(url))).res.headers, many);
    // The first stream of a connection is opened before the server has heard of the limit.
    for (let count = 0; count < 2; count++)
      await failure(bare(url, { maxHeaderSize: 16_384 }), 'HPE_HEADER_OVERFLOW');
  });

  it('is never sent with an option that only node:http can honour', async () => {
    const server = await mirror();
    for (const option of [
      { agent: new http.Agent() },
      { createConnection() {} },
      { socket: new net.Socket() },
      { ALPNProtocols: ['h2'] },
      { insecureHTTPParser: true },
      { joinDuplicateHeaders: true },
      { uniqueHeaders: ['a'] },
      { defaultPort: 443 },
      { setDefaultHeaders: false },
      { setHost: false },
    ])
      for (const send of [bare, client]) {
        const error = await failure(send(server.url, { lookup, ...option }), 'EUNSUPPORTED');
        assert.include(error.message, Object.keys(option)[0]);
      }
    assert.equal(server.accepted, 0);
  });
});
