import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { AN_HOUR, longTimers } from '../support/long-timers.js';
import { eventually, failure, outcome, via } from '../support/portable.js';
import { lookup, serve } from '../support/servers.js';

describe('a fetch of robots.txt that calls wait for', () => {
  /** A site that keeps its robots.txt back until `release`. */
  async function slowSite() {
    const held = [];
    let isReleased = false;
    const server = await serve((req, res) =>
      req.url === '/robots.txt' && !isReleased ? held.push(res) : res.end('ok'),
    );
    function release() {
      isReleased = true;
      for (const res of held) res.end();
    }
    return Object.assign(server, { held, release });
  }
  const crawler = () => createClient(via({ robots: true, retry: false, lookup }));

  it("is not spoilt for the others by the first call's timeout", async () => {
    const [site, client, passAnHour] = [await slowSite(), crawler(), longTimers()];
    const impatient = failure(client(site.url, { timeout: AN_HOUR }));
    const patient = outcome(client(site.url));
    await eventually(() => site.held.length === 2);
    passAnHour();
    await impatient;
    site.release();
    assert.equal((await patient).text, 'ok');
    assert.equal(await client(site.url).text(), 'ok');
  });

  it("is not spoilt by the first call's guard, and that call connects nowhere", async () => {
    const asked = [];
    const server = await serve((req, res) => asked.push(req.url) && res.end('ok'));
    const [url, client] = [`http://target.test:${server.port}`, crawler()];
    const [, text] = await Promise.all([
      failure(client(`${url}/guarded`, { allowAddress: () => false, keepAlive: false }), 'EADDRBLOCKED'),
      client(`${url}/open`, { keepAlive: false }).text(),
    ]);
    assert.deepEqual([text, asked, server.accepted], ['ok', ['/robots.txt', '/open'], 2]);
  });

  it('is given up when they have all been aborted, and made again for the next', async () => {
    const [site, client] = [await slowSite(), crawler()];
    const waiters = [client(`${site.url}/a`), client(`${site.url}/b`)];
    await eventually(() => site.held.length);
    for (const req of waiters) req.abort();
    await eventually(() => site.held.every((res) => res.destroyed));
    site.release();
    assert.equal(await client(site.url).text(), 'ok');
  });
});
