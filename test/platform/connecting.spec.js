import { fork } from 'node:child_process';
import { once } from 'node:events';
import https from 'node:https';
import net from 'node:net';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { request as hyperquextRequest } from 'hyperquext/decorquest';
import { undiciRequest } from 'hyperquext/undici';
import { eventually, failure, outcome, sleep, via } from '../support/portable.js';
import { certificates, chainWithoutIntermediate } from '../support/certificates.js';
import { afterTest, lookup, serve, serveTls } from '../support/servers.js';

const client = createClient(via({ retry: false }));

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
    const child = fork(new URL('../support/stalled-server.js', import.meta.url));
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
