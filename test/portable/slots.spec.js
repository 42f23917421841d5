import { assert } from 'chai';
import hyperquext, { devcorators, helpers } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { inNode, rejection, script, via } from './support.js';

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

describe('the helpers for decorators', () => {
  it('wait, and stop waiting at an abort', async () => {
    await helpers.sleep(1);
    await rejection(helpers.sleep(60_000, AbortSignal.abort()), 'ABORT_ERR');
  });

  it('tell what may be repeated', async () => {
    const error = await rejection(hyperquext((await script({ hangUp: true })).url, via()).text());
    assert.deepEqual([error, new Error()].map(helpers.isNetworkFailure), [true, false]);
    assert.deepEqual(['PUT', 'POST'].map(helpers.isIdempotent), [true, false]);
  });

  it('give the options that follow a redirect', () => {
    const { reqopts } = hyperquext
      .post('http://a.test/', { headers: { authorization: 'x', kept: 'y' }, body: 'z' })
      .abort();
    const answer = (statusCode) =>
      hyperquext.createResponse({ statusCode, headers: { location: 'http://b.test/' } });
    assert.deepInclude(helpers.afterRedirect(reqopts, answer(303)), {
      href: 'http://b.test/',
      method: 'GET',
      headers: { kept: 'y' },
    });
    assert.isUndefined(helpers.afterRedirect(reqopts, answer(201)));
  });
});
