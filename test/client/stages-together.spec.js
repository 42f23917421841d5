import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { bearer, cookies, followRedirects, retry, rotateProxies } from 'hyperquext/decorators';
import { proxyquest, request, tunnelquest } from 'hyperquext/decorquest';
import { eventually, rejection, script, via } from '../support/portable.js';
import { httpProxy } from '../support/proxies.js';
import { closedPort, lookup, serve } from '../support/servers.js';

const methodsAt = async (site) => (await site.log()).map(({ method }) => method);

describe('a stage outside the redirects', () => {
  it('does not repeat a POST for a 401 from where it was redirected', async () => {
    const receipt = await script({ status: 401 });
    const shop = await script({ status: 303, headers: { location: receipt.url } });
    let made = 0;
    const options = via({ json: {}, bearer: () => `t${++made}` });
    await bearer(followRedirects(hyperquext)).post(shop.url, options).text();
    assert.deepEqual(await methodsAt(shop), ['POST']);
  });

  it('does not repeat a POST for a proxy that fails after the redirect', async () => {
    const shop = await script({
      status: 303,
      headers: { location: `https://127.0.0.1:${await closedPort()}` },
    });
    const proxies = [await httpProxy(), await httpProxy()];
    for (const proxy of proxies)
      proxy
        .removeAllListeners('connect')
        .on('connect', (req, socket) => socket.end('HTTP/1.1 403 No\r\n\r\n'));
    const basequest = tunnelquest(proxyquest(via({}).basequest ?? request));
    const options = { basequest, json: {}, proxy: proxies.map(({ url }) => url) };
    await rejection(
      retry(rotateProxies(followRedirects(hyperquext)))
        .post(shop.url, options)
        .text(),
      'EPROXY',
    );
    assert.deepEqual(await methodsAt(shop), ['POST']);
  });

  it('keeps a cookie for the host that set it', async () => {
    const other = await script({ headers: { 'set-cookie': 'id=secret' } });
    const site = await script(
      { status: 302, headers: { location: other.url.replace('127.0.0.1', 'b.test') } },
      {},
    );
    const client = cookies(followRedirects(hyperquext));
    for (let count = 0; count < 2; count++) await client(site.url, via({ jar: true, lookup })).text();
    assert.lengthOf(await other.log(), 1);
    assert.isUndefined((await site.log())[1].headers.cookie);
  });
});

describe('a request that is sent on the side', () => {
  it('stores the cookie of a background refresh', async () => {
    const reply = (id) => ({
      headers: {
        'cache-control': 'max-age=0, stale-while-revalidate=60',
        ...(id && { 'set-cookie': `id=${id}` }),
      },
    });
    const [feed, me] = [await script(reply(), reply('new')), await script({})];
    const client = createClient(via({ jar: true, cache: true }));
    await client(feed.url).text();
    await client(feed.url).text();
    await eventually(async () => {
      await client(me.url).text();
      return (await me.log()).at(-1).headers.cookie === 'id=new';
    });
  });

  it('does not take a failing limiter for a failing robots.txt', async () => {
    const { url } = await serve((req, res) => res.end(req.url === '/robots.txt' ? '' : 'page'));
    const failures = [Object.assign(new Error('down'), { code: 'ELIMITER' })];
    const wait = async () => failures.length && Promise.reject(failures.pop());
    const client = createClient(via({ robots: true, throttle: { wait } }));
    await rejection(client(url).text(), 'ELIMITER');
    assert.equal(await client(url).text(), 'page');
  });

  it('keeps the robots.txt of each Host apart', async () => {
    const { url } = await serve((req, res) =>
      res.end(req.headers.host === 'b.test' ? 'User-agent: *\nDisallow: /' : ''),
    );
    const client = createClient(via({ robots: true }));
    await client(url, { headers: { Host: 'a.test' } }).text();
    await rejection(client(url, { headers: { Host: 'b.test' } }).text(), 'EROBOTS');
  });
});

describe('a 429', () => {
  it('holds back a request that was already waiting for the outside limiter', async () => {
    const arrivals = [];
    const { url } = await serve((req, res) => {
      arrivals.push(performance.now());
      res.writeHead(arrivals.length === 1 ? 429 : 200, { 'retry-after': 1 }).end();
    });
    const gates = [];
    const wait = () => (gates.length < 2 ? new Promise((open) => gates.push(open)) : undefined);
    const client = createClient(via({ retry: false, throttle: { wait } }));
    const [first, second] = [client(url).text(), client(url).text()];
    await eventually(() => gates.length === 2);
    gates[0]();
    await rejection(first, 'EHTTPSTATUS');
    gates[1]();
    await second;
    assert.isAbove(arrivals[1] - arrivals[0], 950);
  });
});

describe('a Digest call that has not been challenged yet', () => {
  it('does not get what was stored for a guest', async () => {
    const headers = { 'cache-control': 'max-age=60' };
    const { url } = await script({ headers, body: 'for guests' }, { body: 'asked' });
    const client = createClient(via({ cache: true }));
    await client(url).text();
    assert.equal(await client(url, { auth: 'a:b', digest: true }).text(), 'asked');
  });
});
