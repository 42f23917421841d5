import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { undiciRequest } from 'hyperquext/undici';
import { Agent } from 'undici';
import { failure, outcome, socketsSettle, via } from '../support/portable.js';
import { READABLE, REFUSED } from '../support/odd-responses.js';
import { serve, serveBytes } from '../support/servers.js';

const client = createClient(via({ retry: false }));
const LF_ONLY = READABLE['LF line ends'];

describe('a sloppy response', () => {
  for (const [name, text] of Object.entries(READABLE)) {
    it(`is read: ${name}`, async () => {
      // The connection stays open, unless only its end can end the body.
      const server = await serveBytes(text, name.includes('semicolon') ? 'end' : null);
      assert.equal(await client.post(server.url, { body: 'x' }).text(), 'page');
      assert.equal(server.accepted, 1);
    });
  }

  for (const [name, text] of Object.entries(REFUSED)) {
    it(`is refused: ${name}`, async () => {
      assert.match((await failure(client((await serveBytes(text)).url))).code, /^(HPE_|ECONNRESET)/);
    });
  }

  it('is empty if its status says so, whatever its Content-Length says', async () => {
    for (const rest of ['', 'page']) {
      const server = await serveBytes(`HTTP/1.1 204 No Content\r\nContent-Length: 4\r\n\r\n${rest}`, null);
      for (let count = 0; count < 2; count++) assert.equal(await client(server.url).text(), '');
    }
  });

  it('is not blamed on a dispatcher where there is none', async () => {
    const { url } = await serveBytes('ICY 200 OK\r\n\r\npage');
    assert.match((await failure(client(url))).message, /the server has to be mended$/);
  });

  it('keeps the bytes of its headers', async () => {
    const { url } = await serveBytes(
      'HTTP/1.1 200 OK\nSet-Cookie: a=\x01\xa0\nX-Fold : b\n c\nContent-Length: 0\n\n',
    );
    assert.deepInclude((await outcome(client(url))).res.headers, {
      'set-cookie': ['a=\x01\xa0'],
      'x-fold': 'b c',
    });
  });

  it('is the last on its connection', async () => {
    for (const name of [
      'the same Content-Length twice',
      'Content-Length beside chunked',
      'spaces after a chunk size',
      'bytes after the body',
    ]) {
      const server = await serveBytes(READABLE[name], null);
      for (let count = 0; count < 3; count++) await client.post(server.url, { body: 'x' }).text();
      assert.equal(server.accepted, 3, name);
    }
  });

  it('loses its idle connection to bytes that come later', async () => {
    const server = await serveBytes('HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\npage', null);
    await client(server.url).text();
    await socketsSettle();
    for (const socket of server.sockets)
      Object.assign(socket, { allowHalfOpen: true }).write('HTTP/1.1 200 OK\r\n');
    await socketsSettle();
    assert.deepEqual([await client.post(server.url, { body: 'x' }).text(), server.accepted], ['page', 2]);
  });

  it('is read or refused by one option, and the error names it', async () => {
    const { url } = await serveBytes(LF_ONLY.replace('A:', 'A :'));
    assert.equal(await hyperquext(url, via({ lenient: true })).text(), 'page');
    for (const req of [() => hyperquext(url, via()), () => client(url, { lenient: false })])
      assert.match((await failure(req())).message, /lenient: true/);
    const basequest = undiciRequest({ dispatcher: new Agent() });
    assert.match((await failure(client(url, { basequest }))).message, /HTTP\/1.1 protocol.*dispatcher/);
    const twoLengths = await serveBytes(REFUSED['two different Content-Lengths']);
    assert.match((await failure(client(twoLengths.url))).message, /two different Content-Lengths.*server/);
  });

  it('is refused by the reverse proxy, whatever its client', async () => {
    const { url } = await serveBytes(READABLE['Content-Length beside chunked']);
    for (const request of [client, createClient({ insecureHTTPParser: true })]) {
      const front = await serve(reverseProxy(url, { request }).handler());
      assert.equal((await outcome(hyperquext(front.url))).res.statusCode, 502);
    }
  });

  // Work that grew with the square of the size would not end within the spec's time.
  it('is got through when a head of 4 MiB is one long run', async () => {
    for (const run of [
      ' ',
      '\r',
      'a',
      ':',
      ',',
      '0',
      '\n a',
      '\nA:b',
      '\nContent-Length: 4',
      '\nKeep-Alive: x',
      '\nTransfer-Encoding: identity',
    ]) {
      const { url } = await serveBytes(
        `HTTP/1.1 200 OK\nA: ${run.repeat(2 ** 22 / run.length / (run[0] === '\n' ? 8 : 1))}\nB: x\n\npage`,
      );
      const { error, text } = await outcome(client(url, { maxHeaderSize: 2 ** 23 }));
      assert.equal(error?.message ?? text, 'page', JSON.stringify(run));
    }
  });
});
