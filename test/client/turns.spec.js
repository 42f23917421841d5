import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { eventually, script, sleep, via } from '../support/portable.js';
import { serve } from '../support/servers.js';

const throttle = { concurrency: 1 };
const atOnce = (length, send) => Promise.all(Array.from({ length }, (_, index) => send(index).text()));

describe('a request that has waited for its turn', () => {
  it('succeeds though the queue outlasts several tokens', async () => {
    // A token is good for ten requests.
    const uses = new Map();
    const { url } = await serve(({ headers: { authorization } }, res) => {
      uses.set(authorization, (uses.get(authorization) ?? 0) + 1);
      res.writeHead(uses.get(authorization) > 10 ? 401 : 200).end('ok');
    });
    let made = 0;
    const client = createClient(via({ throttle, bearer: () => `t${++made}` }));
    assert.deepEqual(await atOnce(30, () => client(url)), Array(30).fill('ok'));
    assert.deepEqual([...uses.values()], [11, 11, 10]);
  });

  it('carries the cookie that has replaced the old one meanwhile', async () => {
    const setting = (value) => ({ headers: { 'set-cookie': `id=${value}` } });
    const site = await script(setting('old'), setting('new'), {});
    const client = createClient(via({ throttle, jar: true }));
    await client(site.url).text();
    await atOnce(3, () => client(site.url));
    assert.deepEqual(
      (await site.log()).map(({ headers }) => headers.cookie),
      [undefined, 'id=old', 'id=new', 'id=new'],
    );
  });

  it('keeps the Crawl-delay after a slow page', async () => {
    const arrivals = [];
    let slow;
    const { url } = await serve((req, res) => {
      if (req.url === '/robots.txt') return res.end('User-agent: *\nCrawl-delay: 0.1\n');
      if (!slow) return (slow = res);
      arrivals.push(performance.now());
      res.end();
    });
    const client = createClient(via({ throttle, robots: true }));
    const calls = atOnce(4, (index) => client(`${url}/${index}`));
    await eventually(() => slow);
    // Long enough for every delay to pass, if they were counted while in the line.
    await sleep(350);
    const releasedAt = performance.now();
    slow.end();
    await calls;
    assert.lengthOf(arrivals, 3);
    for (const [index, at] of arrivals.entries()) assert.isAtLeast(at - releasedAt, index * 90);
  });
});

describe('a retry', () => {
  it('carries the token and the cookies of its own moment', async () => {
    const [site, other] = [
      await script({ status: 503 }, {}),
      await script({ status: 401 }, { headers: { 'set-cookie': 'id=new; Path=/' } }),
    ];
    let made = 0;
    const client = createClient(via({ jar: true, bearer: () => `t${++made}`, retryDelay: 0 }));
    async function retry(error, res) {
      if (res.statusCode !== 503) return false;
      await client(other.url).text();
      return true;
    }
    await client(site.url, { retry }).text();
    assert.deepEqual(
      (await site.log()).map(({ headers }) => [headers.authorization, headers.cookie]),
      [
        ['Bearer t1', undefined],
        ['Bearer t2', 'id=new'],
      ],
    );
  });

  it('obeys Crawl-delay', async () => {
    const arrivals = [];
    const { url } = await serve((req, res) => {
      arrivals.push(performance.now());
      if (req.url === '/robots.txt') res.end('User-agent: *\nCrawl-delay: 0.2\n');
      else res.writeHead(arrivals.length < 4 ? 503 : 200).end();
    });
    await createClient(via({ robots: true, retryDelay: 0 }))(url).text();
    // From robots.txt, since the first attempt may be late.
    assert.isAtLeast(arrivals[3] - arrivals[0], 380);
  });
});
