import { assert } from 'chai';
import { devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { inNode, rejection, script, via } from '../support/portable.js';

const noting = (seen) =>
  devcorators.intercept(async (options, next) => {
    const res = await next(options);
    seen.push(res.statusCode);
    return res;
  });

describe('use with `inside`', () => {
  it('shows a decorator error statuses, each redirect or each attempt', async () => {
    const expected = {
      attachBodyToResponse: [],
      httpErrors: [404],
      // A browser follows the redirect itself.
      followRedirects: inNode ? [302, 404] : [404],
      retry: inNode ? [503, 302, 404] : [503, 404],
    };
    for (const [inside, statuses] of Object.entries(expected)) {
      const site = await script(
        { status: 503 },
        { status: 302, headers: { location: '?next' } },
        { status: 404 },
      );
      const seen = [];
      await rejection(
        createClient(via({ retryDelay: 0 }))
          .use(noting(seen), { inside })(site.url)
          .text(),
        'EHTTPSTATUS',
      );
      assert.deepEqual(seen, statuses, inside);
    }
  });

  it('keeps the decorators that are there, and leaves the old client as it is', async () => {
    const order = [];
    const named = (name) => devcorators.intercept((options, next) => (order.push(name), next(options)));
    const old = createClient(via()).use(named('outer')).use(named('first'), { inside: 'retry' });
    const { url } = await script({});
    await old.use(named('second'), { inside: 'retry' }).extend({})(url).text();
    await old(url).text();
    assert.deepEqual(order, ['outer', 'second', 'first', 'outer', 'first']);
  });

  it("shares the old client's cache, limits and cookies", async () => {
    const site = await script(
      { headers: { 'cache-control': 'max-age=60' } },
      { delay: 100, headers: { 'set-cookie': 'slot=1; Max-Age=1' } },
    );
    const old = createClient(via({ cache: 'memory', throttle: { concurrency: 1 }, jar: inNode }));
    const added = old.use(noting([]), { inside: 'throttle' });
    await old(site.url).text();
    assert.isTrue((await added(site.url).resume().whenResponse()).fromCache);
    await Promise.all([old(`${site.url}?a`).text(), added(`${site.url}?b`).text()]);
    await added(`${site.url}?c`).text();
    const log = await site.log();
    assert.isAtLeast(log[2].at - log[1].at, 95);
    assert.include(log[3].headers.cookie, 'slot=1');
  });

  it('throws for a stage that there is not', () => {
    assert.throws(() => createClient().use(noting([]), { inside: 'retries' }), /no stage retries.*retry/);
  });
});
