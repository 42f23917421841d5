import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { undiciRequest } from 'hyperquext/undici';
import { Agent } from 'undici';
import { failure, outcome, via } from '../support/portable.js';
import { serveBytes, serveRaw } from '../support/servers.js';

const OK = 'HTTP/1.1 200 OK\r\n';
const PAGE = `${OK}Content-Length: 4\r\n\r\npage`;
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const flood = (start, unit) => serveBytes(start + unit.repeat(2 ** 17 / unit.length), null);

for (const lenient of [true, false]) {
  describe(`a head, with lenient: ${lenient}`, () => {
    const client = createClient(via({ retry: false, lenient }));

    it('loses no body to lines that end in CR CR LF', async () => {
      const body = 'one\r\n\r\ntwo';
      const doubled = await serveBytes(`HTTP/1.1 200 OK\r\r\nA: b\r\r\n\r\r\n${body}`);
      if (lenient) assert.equal(await client(doubled.url).text(), body);
      else assert.match((await failure(client(doubled.url))).code, /^HPE_/);
      const mixed = await serveBytes(`${OK}A: b\r\n\r\r\n${body}`);
      assert.match((await failure(client(mixed.url))).code, /^HPE_/);
    });

    for (const interim of [
      'HTTP/1.0 100 Continue',
      'HTTP/1.0 102 Processing',
      'HTTP/1.1 100 Continue\r\nConnection: close',
      'HTTP/1.1 103 Hints\r\nContent-Length: 3\r\nProxy-Connection: close',
      'HTTP/1.1 103 Hints\r\nTransfer-Encoding: chunked',
    ]) {
      it(`is read after ${JSON.stringify(interim)}`, async () => {
        assert.equal(await client((await serveBytes(`${interim}\r\n\r\n${PAGE}`)).url).text(), 'page');
      });
    }

    for (const [method, status, framing, late] of [
      ['GET', 204, 'Content-Length: 4', 'late'],
      ['GET', 204, `Content-Length: ${PAGE.length}`, PAGE.replace('page', 'fake')],
      ['GET', 204, 'Transfer-Encoding: chunked', '0\r\n\r\n'],
      ['GET', 304, 'Content-Length: 4', 'late'],
      ['HEAD', 200, 'Content-Length: 6', '\r\nlate'],
      ['HEAD', 200, 'Content-Length: 1', 'H'],
      ['HEAD', 200, 'Content-Length: 4', ''],
      ['HEAD', 200, 'Transfer-Encoding: chunked', '0\r\n\r\n'],
    ]) {
      it(`is not spoilt by ${JSON.stringify(late)} after a ${status} to ${method} with ${framing}`, async () => {
        const { url } = await serveRaw((socket) => {
          let owed = '';
          socket.on('data', (request) => {
            if (request.includes('/next')) return socket.write(owed + PAGE);
            owed = late;
            socket.write(`HTTP/1.1 ${status} X\r\n${framing}\r\n\r\n`);
          });
        });
        assert.equal(await client(url, { method, throwHttpErrors: false }).text(), '');
        await new Promise((resolve) => setImmediate(resolve));
        assert.equal(await client.post(`${url}/next`, { body: '' }).text(), 'page');
      });
    }

    for (const [name, start, unit] of [
      ['100s', '', 'HTTP/1.1 100 Continue\r\n\r\n'],
      ['103s', '', 'HTTP/1.1 103 Hints\r\nLink: </a>\r\n\r\n'],
      ['blank lines', '', '\r\n'],
      ['spaces before a value', `${OK}A:`, ' '],
      ['trailers', `${CHUNKED}0\r\n`, 'Trailing: value\r\n'],
      ['broken trailers', `${CHUNKED}0\r\n`, 'no trailer\r\n'],
    ]) {
      it(`has a limit on ${name}`, async () => {
        const { code } = await failure(client((await flood(start, unit)).url, { maxHeaderSize: 20_000 }));
        assert.match(code, lenient || name !== 'broken trailers' ? /^HPE_HEADER_OVERFLOW$/ : /^HPE_/);
      });
    }

    it('has that limit anew for each response on a connection', async () => {
      const server = await serveRaw((socket) =>
        socket.on('data', () => socket.write('HTTP/1.1 102 Processing\r\n\r\n'.repeat(30) + PAGE)),
      );
      for (let count = 0; count < 3; count++)
        assert.equal((await outcome(client(server.url, { maxHeaderSize: 1024 }))).text, 'page');
    });
  });
}

describe('on undici', () => {
  it('interim heads have a limit beside a dispatcher', async () => {
    const client = createClient({ basequest: undiciRequest({ dispatcher: new Agent() }), retry: false });
    const { url } = await flood('', 'HTTP/1.1 102 Processing\r\n\r\n');
    await failure(client(url, { maxHeaderSize: 20_000 }), 'HPE_HEADER_OVERFLOW');
  });

  it('a small chunk does not hold the padding that came with it', async () => {
    const client = createClient({ basequest: undiciRequest(), lenient: false });
    const { url } = await serveBytes(`${CHUNKED}${`1;${'x'.repeat(9000)}\r\na\r\n`.repeat(100)}0\r\n\r\n`);
    const held = new Set();
    await new Promise((resolve, reject) =>
      client(url)
        .on('data', ({ buffer }) => held.add(buffer))
        .on('end', resolve)
        .on('error', reject),
    );
    assert.isAtMost(
      [...held].reduce((sum, { byteLength }) => sum + byteLength, 0),
      200_000,
    );
  });
});
