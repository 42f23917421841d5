import { mock } from 'node:test';
import { assert } from 'chai';
import hyperquext, { createResponse, devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { robots } from 'hyperquext/decorators';
import { stopClock } from '../support/clock.js';
import { sleep, via } from '../support/portable.js';
import { afterTest, serve } from '../support/servers.js';

const codeOf = (req) =>
  req.text().then(
    () => 'ok',
    (error) => error.code,
  );

describe('robots', () => {
  async function site(answer) {
    const asked = [];
    const { url } = await serve((req, res) => {
      asked.push(req.url);
      if (req.url.startsWith('/robots')) answer(res, req);
      else res.writeHead(req.url === '/moved' ? 302 : 200, { location: '/private' }).end();
    });
    const client = createClient(via({ baseUrl: url, robots: true, retry: false }));
    return {
      asked,
      client,
      codes: (paths, options) => Promise.all(paths.map((path) => codeOf(client(path, options)))),
    };
  }
  const RULES =
    'User-agent: *\nDisallow: /\n\nUser-agent: hyperquext\nDisallow: /private\nAllow: /private/open$\nDisallow: /café\nDisallow: /%7Eada\nDisallow: /*?q=a|b\n';

  it('is fetched once, outlives an abort, and is obeyed on every hop for our token', async () => {
    const { asked, client, codes } = await site((res) => setTimeout(() => res.end(`\ufeff${RULES}`), 30));
    const first = client('/first');
    await sleep(10);
    first.abort();
    assert.deepEqual(await codes(['/', '/private/open']), ['ok', 'ok']);
    assert.deepEqual(
      await codes(['/private', '/moved', '/caf%c3%a9', '/~ada', '/%70rivate', '/x?q=a%7Cb']),
      Array(6).fill('EROBOTS'),
    );
    for (const options of [
      { robots: 'other' },
      { headers: { 'user-agent': 'Mozilla/5.0 (compatible; Other/1)' } },
    ])
      assert.deepEqual(await codes(['/'], options), ['EROBOTS']);
    assert.sameMembers(asked, ['/robots.txt', '/', '/private/open', '/moved']);
  });

  it("follows the RFC's rules for a missing, failing, redirected or oversized file", async () => {
    for (const [answer, expected] of [
      [(res) => res.writeHead(404).end(RULES), 'ok'],
      [(res) => res.writeHead(403).end(), 'ok'],
      [(res) => res.writeHead(503).end(), 'EROBOTS'],
      [(res) => res.destroy(), 'EROBOTS'],
      [
        (res, req) =>
          req.url.length < 16 ? res.writeHead(301, { location: `${req.url}x` }).end() : res.end(RULES),
        'EROBOTS',
      ],
      [(res, req) => res.writeHead(301, { location: `${req.url}x` }).end(), 'ok'],
      [(res) => res.write(RULES + '#\n'.repeat(300_000)), 'EROBOTS'],
      [(res) => res.end('#\n'.repeat(300_000) + RULES), 'ok'],
      [(res) => res.end(Buffer.from(`\ufeff${RULES}`, 'utf16le')), 'EROBOTS'],
    ])
      assert.deepEqual(await (await site(answer)).codes(['/private']), [expected], String(answer));
  });

  it('is asked for as pages are, without their credentials', async () => {
    let seen;
    const { codes } = await site((res, req) => ((seen = req.headers), res.end(RULES)));
    const shared = {
      accept: 'text/html',
      'accept-language': 'de',
      from: 'a@site.test',
      'sec-ch-ua-mobile': '?0',
    };
    const secret = {
      authorization: 'a',
      cookie: 'a=1',
      'x-api-key': 'a',
      referer: 'http://site.test/?key=a',
    };
    const pageOnly = { range: 'bytes=1-', 'if-none-match': '"1"' };
    await codes(['/'], { headers: { ...shared, ...secret, ...pageOnly } });
    assert.include(seen, shared);
    assert.doesNotHaveAnyKeys(seen, Object.keys({ ...secret, ...pageOnly }));
  });

  it("is obeyed on a site that answers 406 without Accept, or to the page's Accept", async () => {
    for (const headers of [{}, { Accept: 'application/json' }]) {
      const { codes } = await site((res, req) =>
        res.writeHead(req.headers.accept === '*/*' ? 200 : 406).end(RULES),
      );
      assert.deepEqual(await codes(['/private', '/'], { headers }), ['EROBOTS', 'ok']);
    }
  });

  it('is not taken as missing because a call with other headers was refused it', async () => {
    const { codes } = await site((res, req) =>
      res.writeHead(req.headers['accept-language'] ? 200 : 403).end(RULES),
    );
    assert.deepEqual(await codes(['/private']), ['ok']);
    assert.deepEqual(await codes(['/private'], { headers: { 'Accept-Language': 'de' } }), ['EROBOTS']);
  });

  it('gives a Crawl-delay to the agents that are named just above it', async () => {
    const file =
      'User-agent: slow\nSitemap: /map.xml\nUser-agent: slower\nCrawl-delay: 7\nUser-agent: quick\nCrawl-delay: 2\n' +
      'User-agent: free\nDisallow: /private\nUser-agent: *\nAllow: /\nCrawl-delay: 5\nCrawl-delay: soon';
    stopClock();
    const timers = mock.method(globalThis, 'setTimeout');
    afterTest(() => timers.mock.restore());
    for (const [token, expected] of Object.entries({
      slow: [7],
      slower: [7],
      quick: [2],
      free: [],
      unnamed: [5],
    })) {
      const send = robots(devcorators.intercept(() => createResponse({ body: file }))(hyperquext));
      timers.mock.resetCalls();
      await send('http://site.test/', { robots: token }).text();
      const seconds = timers.mock.calls.map((call) => Math.round(call.arguments[1] / 1000));
      assert.deepEqual(
        seconds.filter((wait) => wait > 0 && wait < 10),
        expected,
        token,
      );
    }
  });

  it('is kept for a day', async () => {
    let fetched = 0;
    const send = robots(
      devcorators.intercept(({ path }) =>
        createResponse({ body: String((fetched += path === '/robots.txt')) }),
      )(hyperquext),
    );
    let now = Date.now();
    afterTest(
      (
        (clock) => () =>
          clock.mock.restore()
      )(mock.method(Date, 'now', () => now)),
    );
    for (const [hours, expected] of [
      [0, '1'],
      [23, '1'],
      [2, '2'],
    ]) {
      now += hours * 3_600_000;
      assert.equal(await send('http://site.test/', { robots: true }).text(), expected);
    }
  });

  it('paces the origin by Crawl-delay', async () => {
    const { codes } = await site((res) => res.end('User-agent: *\nCrawl-delay: 0.1\n'));
    const startedAt = performance.now();
    await codes(['/1', '/2', '/3', '/4']);
    assert.isAbove(performance.now() - startedAt, 290);
  });
});
