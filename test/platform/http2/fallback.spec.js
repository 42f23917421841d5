import { assert } from 'chai';
import { stopClock } from '../../support/clock.js';
import { describeBothWays } from '../../support/http2.js';
import { assertBytes, chunked, eventually, failure, MiB, pattern } from '../../support/portable.js';
import { httpProxy, socksProxy } from '../../support/proxies.js';
import { serve, serveTls } from '../../support/servers.js';

const echo = async (req, res) => res.end(Buffer.concat(await req.toArray()));

/** `offers` tells for each handshake whether HTTP/2 was offered. */
async function serveHttp1() {
  const offers = [];
  const ALPNCallback = ({ protocols }) => offers.push(protocols.includes('h2')) && 'http/1.1';
  return Object.assign(await serveTls(echo, { ALPNCallback }), { offers });
}

describeBothWays('a server without HTTP/2', ({ bare, client, onUndici }) => {
  it('gets HTTP/1.1 on the same socket, which is then kept', async () => {
    const server = await serveHttp1();
    for (let count = 0; count < 2; count++) {
      const req = client(server.url);
      await req.text();
      assert.equal(req.res.httpVersion, '1.1');
    }
    assert.equal(server.accepted, 1);
  });

  it('need not know of ALPN', async () => {
    const server = await serveTls(echo, { ALPNProtocols: [] });
    assert.deepEqual(
      [await bare(server.url, { method: 'PUT', body: 'x' }).text(), server.accepted],
      ['x', 1],
    );
  });

  it('is not offered HTTP/2 again for ten minutes', async () => {
    const pass = stopClock();
    const server = await serveHttp1();
    for (const rest of [599_000, 2000, 0]) {
      await bare(server.url, { keepAlive: false }).text();
      pass(rest);
    }
    assert.equal(server.accepted, 3);
    assert.deepEqual([server.offers.filter(Boolean).length, server.offers.at(-1)], [2, true]);
    await eventually(() => server.sockets.size === 0);
  });

  it('answers each of the calls that waited for the handshake', async () => {
    const server = await serveHttp1();
    const bodies = [...'abcde'];
    const texts = bodies.map((body) => client(server.url, { method: 'POST', body }).text());
    assert.deepEqual(await Promise.all(texts), bodies);
    assert.lengthOf(server.offers.filter(Boolean), 1);
    assert.isAtMost(server.accepted, bodies.length);
  });

  it('gets an upload that began before the handshake had ended', async () => {
    const body = pattern(2 * MiB);
    for (const send of [
      (url) => bare(url, { method: 'PUT', body }),
      (url) => bare(url, { method: 'PUT', body: chunked(pattern(MiB), pattern(MiB, MiB)) }),
      (url) => bare(url, { method: 'PUT' }).end(body),
    ]) {
      const server = await serveHttp1();
      assertBytes(await send(server.url).bytes(), body);
      assert.equal(server.accepted, 1);
    }
  });

  it(onUndici ? 'is not sent Expect, which undici refuses' : 'can refuse an upload by Expect', async () => {
    const options = { method: 'PUT', headers: { expect: '100-continue' }, body: 'x' };
    const [willing, unwilling] = [await serveHttp1(), await serveHttp1()];
    if (onUndici) {
      await failure(bare(willing.url, options), 'EUNSUPPORTED');
      return eventually(() => willing.sockets.size === 0);
    }
    assert.deepEqual([await bare(willing.url, options).text(), willing.accepted], ['x', 1]);
    unwilling.on('checkContinue', (req, res) => res.writeHead(417).end());
    await failure(client(unwilling.url, options), 'EHTTPSTATUS');
  });

  it('is reached through the same tunnel', async () => {
    for (const [proxy, scheme] of [
      [await httpProxy(), 'http://'],
      [await socksProxy(), 'socks5h://me:p%40ss@'],
    ]) {
      const server = await serveHttp1();
      const options = { proxy: `${scheme}127.0.0.1:${proxy.port}`, method: 'POST', body: 'x' };
      for (let count = 0; count < 2; count++)
        assert.equal(await client(`https://localhost:${server.port}`, options).text(), 'x');
      assert.deepEqual([proxy.seen.length, server.accepted], [1, 1]);
    }
  });

  it('is what an http: URL, or http2: false, takes any server for', async () => {
    const plain = await serve((req, res) => res.end(req.httpVersion));
    assert.equal(await bare(plain.url).text(), '1.1');
    const server = await serveHttp1();
    await bare(server.url, { http2: false }).text();
    assert.notInclude(server.offers, true);
  });
});
