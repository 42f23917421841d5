import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { certificates } from '../../support/certificates.js';
import { stopClock } from '../../support/clock.js';
import { AN_HOUR, longTimers } from '../../support/long-timers.js';
import { eventually, failure, via } from '../../support/portable.js';
import { httpProxy } from '../../support/proxies.js';
import { serve, serveBytes, serveRaw, serveTls } from '../../support/servers.js';

const ok = (req, res) => res.end('ok');

describe('a proxy of a list', () => {
  beforeEach(() => void stopClock());
  const clientWith = async (bad, options) =>
    createClient(via({ proxy: [bad.url, (await httpProxy()).url], retry: false, ...options }));
  async function assertRests(bad, client, url) {
    for (let count = 0; count < 4; count++) assert.equal(await client(url).text(), 'ok');
    assert.equal(bad.accepted, 1);
  }

  it('that fails gets none of the calls that were already in the queue', async () => {
    const [{ url }, bad] = [await serve(ok), await httpProxy({ refuse: 407 })];
    const client = await clientWith(bad, { throttle: { concurrency: 1 } });
    const texts = await Promise.all(Array.from({ length: 20 }, () => client(url).text()));
    assert.deepEqual([texts, bad.seen.length], [Array(20).fill('ok'), 1]);
  });

  it('rests if it is silent until the total timeout', async () => {
    let asked = 0;
    const [{ url }, bad] = [await serve(ok), await serveRaw((socket) => socket.once('data', () => asked++))];
    const [client, passAnHour] = [await clientWith(bad), longTimers()];
    const lost = failure(client(url, { timeout: { total: AN_HOUR } }), 'ETIMEDOUT');
    await eventually(() => asked);
    passAnHour();
    await lost;
    for (let count = 0; count < 4; count++) assert.equal(await client(url).text(), 'ok');
    assert.equal(asked, 1);
  });

  it('rests if it cuts a body', async () => {
    const [{ url }, bad] = [
      await serve(ok),
      await serveBytes('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\ncut'),
    ];
    const client = await clientWith(bad);
    await failure(client(url), 'ECONNRESET');
    await assertRests(bad, client, url);
  });

  it('is passed over, even by a POST, if it answers CONNECT with 502', async () => {
    const [{ url }, bad] = [await serveTls(ok), await httpProxy({ refuse: 502 })];
    const client = await clientWith(bad, { ca: certificates().server.cert });
    assert.equal(await client.post(url, { body: 'x' }).text(), 'ok');
    await assertRests(bad, client, url);
  });
});
