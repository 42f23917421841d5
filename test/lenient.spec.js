import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import https from 'node:https';
import net from 'node:net';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { request as hyperquextRequest } from 'hyperquext/decorquest';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { undiciRequest } from 'hyperquext/undici';
import { Agent } from 'undici';
import { chunked, eventually, failure, outcome, seeded, sleep, transport, via } from './portable/support.js';
import { certificates, chainWithoutIntermediate } from './support/certificates.js';
import { READABLE, REFUSED } from './support/odd-responses.js';
import { afterTest, lookup, serve, serveBytes, serveRaw, serveTls } from './support/servers.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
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
    await sleep(10);
    for (const socket of server.sockets)
      Object.assign(socket, { allowHalfOpen: true }).write('HTTP/1.1 200 OK\r\n');
    await sleep(20);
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

  it('gives the same at every split however it is mutated, and never spills into the next', async function () {
    this.timeout(RUNS * 200);
    const seeds = Object.values(READABLE);
    const junk = [
      '\r',
      '\n',
      '\r\n',
      ' ',
      '\t',
      ':',
      '\0',
      '\x01',
      '0',
      ',',
      ';',
      'Content-Length: 2\r\n',
      'HTTP/1.1 200 OK\r\n',
    ];
    let parts;
    const { url } = await serveRaw((socket) =>
      socket.setNoDelay().on('data', async (request) => {
        if (request.includes('/next'))
          return socket.end('HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 4\r\n\r\nnext');
        for (const part of parts)
          await new Promise((go) => socket.write(part, 'latin1', () => setTimeout(go, 1)));
        socket.end();
      }),
    );
    for (let seed = 0; seed < RUNS; seed++) {
      const random = seeded(seed);
      let text = seeds[random(seeds.length)];
      for (let count = random(3); count >= 0; count--) {
        const at = random(text.length);
        text = text.slice(0, at) + junk[random(junk.length)] + text.slice(at + random(3));
      }
      const results = [];
      for (const cuts of [[], [random(text.length), random(text.length)].sort((one, other) => one - other)]) {
        parts = [0, ...cuts].map((from, index) => text.slice(from, cuts[index]));
        const { error, res, text: body } = await outcome(client(url, { throwHttpErrors: false }));
        results.push(error ? 'refused' : [res.statusCode, res.rawHeaders, body]);
        await sleep(cuts.length * 3);
        assert.equal(await client(`${url}/next`).text(), 'next', `seed ${seed}`);
      }
      assert.deepEqual(results[1], results[0], `seed ${seed}: ${JSON.stringify(parts)}`);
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

describe("createClient's own headers", () => {
  it('are User-Agent and Accept, unless told otherwise', async () => {
    const { url } = await serve(({ headers }, res) =>
      res.end(JSON.stringify([headers['user-agent'], headers.accept])),
    );
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    assert.deepEqual(await client(url).json(), [`hyperquext/${version}`, '*/*']);
    assert.deepEqual(await client(url, { headers: { 'user-agent': 'mine', accept: undefined } }).json(), [
      'mine',
      null,
    ]);
    assert.deepEqual(await createClient(via({ headers: { 'USER-AGENT': undefined } }))(url).json(), [
      null,
      '*/*',
    ]);
    const front = await serve(reverseProxy(url, { request: client }).handler());
    assert.deepEqual(await hyperquext(front.url).json(), [null, null]);
  });
});

describe('connecting', () => {
  const finding =
    (...addresses) =>
    (name, options, found) =>
      found(
        null,
        addresses.map((address) => ({ address, family: net.isIP(address) })),
      );

  /** A server whose queue is full, so that the kernel lets a handshake wait until it is woken. */
  async function stalledServer() {
    const child = fork(new URL('support/stalled-server.js', import.meta.url));
    afterTest(() => child.kill('SIGKILL'));
    const [port] = await once(child, 'message');
    child.kill('SIGSTOP');
    const fillers = [1, 2, 3].map(() => net.connect(port, '127.0.0.1').on('error', () => {}));
    afterTest(() => fillers.forEach((socket) => socket.destroy()));
    await sleep(50);
    return { port, wake: () => child.kill('SIGCONT') };
  }

  it('waits for a slow address while the others refuse', async () => {
    const { port, wake } = await stalledServer();
    setTimeout(wake, 500);
    const { res, text } = await outcome(
      client(`http://target.test:${port}`, { lookup: finding('127.0.0.1', '::1') }),
    );
    assert.deepEqual([text, res.timings.connect > 450], ['ok', true]);
  });

  it('goes on to the next address while one hangs, and can be given up', async () => {
    const { port } = await stalledServer();
    const other = net
      .createServer((socket) => socket.resume().end('HTTP/1.0 200 OK\r\n\r\nother'))
      .listen(port, '127.0.0.2');
    afterTest(() => other.close());
    const url = `http://target.test:${port}`;
    assert.equal(await client(url, { lookup: finding('127.0.0.1', '127.0.0.2') }).text(), 'other');
    const sockets = () => process.getActiveResourcesInfo().filter((kind) => kind === 'ConnectWrap').length;
    const before = sockets();
    assert.equal(
      (await failure(client(url, { lookup: finding('127.0.0.1'), timeout: { connect: 100 } }))).phase,
      'connect',
    );
    await eventually(() => sockets() <= before);
  });

  it('leaves the final dot of a name out of TLS', async () => {
    const { port } = await serveTls((req, res) => res.end(req.socket.servername));
    for (const options of [{}, { agent: new https.Agent(), basequest: hyperquextRequest }])
      assert.equal(
        await client(`https://localhost.:${port}/`, {
          ...options,
          lookup,
          ca: certificates().server.cert,
        }).text(),
        'localhost',
      );
  });

  it('says that an intermediate certificate is missing, and what cures that', async () => {
    const { root, intermediate, leaf } = await chainWithoutIntermediate();
    const { url } = await serveTls((req, res) => res.end('ok'), leaf);
    assert.match(
      (await failure(client(url, { ca: root }), 'UNABLE_TO_VERIFY_LEAF_SIGNATURE')).message,
      /intermediate.*`ca`/,
    );
    assert.equal(await client(url, { ca: [root, intermediate] }).text(), 'ok');
  });

  it('obeys each socket option on undici, or refuses it', async () => {
    const { port } = await serve((req, res) => res.end('ok'));
    const send = (options) =>
      hyperquext(`http://target.test:${port}`, {
        basequest: undiciRequest(),
        lookup: finding('::1', '127.0.0.1'),
        ...options,
      });
    assert.equal(
      await send({ autoSelectFamilyAttemptTimeout: 10, noDelay: false, highWaterMark: 16 }).text(),
      'ok',
    );
    await failure(
      send({ autoSelectFamily: false, lookup: (name, options, found) => found(null, '::1', 6) }),
      'ECONNREFUSED',
    );
    for (const option of [
      { uniqueHeaders: ['a'] },
      { joinDuplicateHeaders: true },
      { defaultPort: 81 },
      { setDefaultHeaders: false },
    ])
      await failure(send(option), 'EUNSUPPORTED');
  });
});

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
        server.on('checkContinue', (req, res) => {
          const askedAt = performance.now();
          if (delay) setTimeout(() => res.writeContinue(), delay);
          req.once('data', (data) => res.end(`${data} ${performance.now() - askedAt >= least}`));
        });
        for (const body of ['x', chunked('x')])
          assert.equal(await client.put(server.url, { headers, body }).text(), 'x true');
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
