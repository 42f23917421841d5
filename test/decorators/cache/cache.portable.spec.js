import { assert } from 'chai';
import hyperquext, { devcorators, helpers } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { cache } from 'hyperquext/decorators';
import {
  asPieces,
  assertBytes,
  eventually,
  failure,
  inNode,
  MiB,
  outcome,
  pattern,
  script,
  via,
} from '../../support/portable.js';

const reply = (body, control, headers, more) => ({
  body,
  headers: { 'cache-control': control, ...headers },
  ...more,
});
const fresh = (body, headers, more) => reply(body, 'max-age=600', headers, more);
const stale = (body, control = '', headers) =>
  reply(body, `max-age=10, ${control}`, { age: '20', ...headers });

const stores = { memory: () => 'memory', 'a Map': () => new Map() };

for (const [name, createStore] of Object.entries(stores)) {
  describe(`the cache, in ${name}`, () => {
    let client;
    const get = (site, options) => client(site.url, options).text();
    beforeEach(() => {
      client = createClient(via({ cache: createStore(), retry: false, throwHttpErrors: false }));
    });

    it('serves a fresh response, and says so', async () => {
      const site = await script(fresh('', { age: '5' }, { size: MiB }));
      const [first, second] = [await outcome(client(site.url)), await outcome(client(site.url))];
      assert.deepEqual([first.res.fromCache, second.res.fromCache, second.res.url], [false, true, site.url]);
      assert.isAtLeast(Number(second.res.headers.age), 5);
      assertBytes(second.bytes, pattern(MiB));
      assert.lengthOf(await site.log(), 1);
    });

    it('serves a range from a whole response', async () => {
      const site = await script(fresh('0123456789'));
      await get(site);
      const { res, text } = await outcome(client(site.url, { headers: { range: 'bytes=-3' } }));
      assert.deepEqual(
        [res.statusCode, res.headers['content-range'], text, res.fromCache],
        [206, 'bytes 7-9/10', '789', true],
      );
    });

    it('revalidates, and merges the headers of a 304', async () => {
      const site = await script(
        stale('body', '', { etag: '"1"', 'x-a': 'old', 'x-b': 'kept' }),
        fresh('', { 'x-a': 'new' }, { status: 304 }),
      );
      await get(site);
      for (let round = 0; round < 2; round++) {
        const { res, text } = await outcome(client(site.url));
        assert.deepEqual(
          [res.statusCode, res.fromCache, res.headers['x-a'], res.headers['x-b'], text],
          [200, true, 'new', 'kept', 'body'],
        );
      }
      assert.deepEqual(
        (await site.log()).map(({ headers }) => headers['if-none-match']),
        [undefined, '"1"'],
      );
    });

    it('stores only a whole body', async () => {
      const site = await script(
        fresh('', {}, { size: 9000, cutAfter: 3000 }),
        fresh('', {}, { size: 9000, stallAfter: 3000 }),
        fresh('whole'),
      );
      await failure(client(site.url), 'ECONNRESET');
      const req = client(site.url);
      await outcome(req.on('response', () => req.abort()));
      assert.equal(await get(site), 'whole');
    });

    it('streams to the reader before the body is whole', async () => {
      const site = await script(fresh('', {}, { size: 9000, stallAfter: 3000 }));
      const req = asPieces(client(site.url));
      assert.isNotEmpty(await new Promise((resolve) => req.once('data', resolve)));
      req.abort();
    });

    it('forgets a URL after an unsafe method', async () => {
      const site = await script(fresh('one'), {}, fresh('two'));
      await get(site);
      await client.post(site.url).bytes();
      assert.equal(await get(site), 'two');
    });

    // In the rest the browser's own cache would step in, and hide what ours does.
    if (!inNode) return;

    it('keeps variants apart, where absent matches only absent', async () => {
      const site = await script(...['none', 'a', 'empty'].map((body) => fresh(body, { vary: 'X-Kind' })));
      const ask = async () => [
        await get(site),
        await get(site, { headers: { 'x-kind': 'a' } }),
        await get(site, { headers: { 'X-KIND': '' } }),
      ];
      assert.deepEqual([await ask(), await ask()], Array(2).fill(['none', 'a', 'empty']));
    });

    it('never serves other credentials, whatever isMatch says', async () => {
      const askers = [
        {},
        { auth: 'a:1' },
        { auth: 'a:2' },
        { headers: { authorization: 't' } },
        { headers: { cookie: 'c=1' } },
        { headers: { 'X-Api-Key': 'k' } },
      ];
      const site = await script(...askers.map((_, index) => reply(String(index), 'public, max-age=600')));
      for (let round = 0; round < 2; round++) {
        for (const [index, asker] of askers.entries())
          assert.equal(await get(site, { ...asker, isMatch: () => true }), String(index));
      }
    });

    it("keeps a jar's cookies apart, and never replays Set-Cookie", async () => {
      const site = await script(fresh('anonymous', { 'set-cookie': 'id=1' }), fresh('known'));
      assert.deepEqual(
        [await get(site, { jar: true }), await get(site, { jar: true })],
        ['anonymous', 'known'],
      );
      const { res, text } = await outcome(client(site.url));
      assert.deepEqual([text, res.headers['set-cookie']], ['anonymous', undefined]);
    });

    it('serves stale while it revalidates once, in the background', async () => {
      const site = await script(stale('old', 'stale-while-revalidate=60'), fresh('new', {}, { delay: 500 }));
      await get(site);
      assert.deepEqual([await get(site), await get(site)], ['old', 'old']);
      await eventually(async () => (await get(site)) === 'new');
      assert.lengthOf(await site.log(), 2);
    });

    it('serves stale on an error only where that is allowed', async () => {
      for (const [control, expected] of [
        ['stale-if-error=60', 'old'],
        ['stale-if-error=5', 'down'],
        ['stale-if-error=60, must-revalidate', 'down'],
        ['', 'down'],
      ]) {
        const site = await script(stale('old', control), { status: 503, body: 'down' }, { hangUp: true });
        await get(site);
        assert.equal(await get(site), expected, control);
        assert.equal(await get(site).catch(() => 'down'), expected, control);
      }
    });

    it("obeys the request's own directives", async () => {
      const site = await script(fresh('1'), fresh('2'), fresh('3'));
      const ask = (control) => get(site, { headers: { 'cache-control': control } });
      assert.equal(
        (await client(site.url, { headers: { 'cache-control': 'only-if-cached' } }).whenResponse())
          .statusCode,
        504,
      );
      assert.deepEqual(
        [await ask('no-store'), await ask(''), await ask('only-if-cached'), await ask('no-cache')],
        ['1', '2', '2', '3'],
      );
    });

    it('stores a redirect, which nobody reads', async () => {
      const target = await script({ body: 'there' });
      const site = await script(fresh('moved', { location: target.url }, { status: 301 }));
      assert.deepEqual([await get(site), await get(site), (await site.log()).length], ['there', 'there', 1]);
    });

    it('lets canCache, isExpired and isMatch override the rules', async () => {
      const site = await script(reply('1', 'no-store', { vary: 'x-kind' }), fresh('2'), fresh('3'));
      await get(site, { canCache: (res, byRules) => res.statusCode === 200 && !byRules });
      assert.equal(
        await get(site, {
          headers: { 'x-kind': 'a' },
          isMatch: (asked, stored, byRules) => !byRules,
          isExpired: (stored, byRules) => !byRules,
        }),
        '1',
      );
      assert.deepEqual([await get(site, { canCache: () => false }), await get(site)], ['2', '3']);
    });
  });
}

describe('the cache', () => {
  it("is the browser's own in a browser, and memory in Node, for `cache: true`", async () => {
    const site = await script(fresh('once'));
    const client = createClient(via({ cache: true }));
    await client(site.url).bytes();
    assert.equal(Boolean((await outcome(client(site.url))).res.fromCache), inNode);
    assert.lengthOf(await site.log(), 1);
  });

  it('in memory drops the least recently used, and skips what is too large', async () => {
    const client = createClient(via({ cache: 'memory', cacheSize: 100_000 }));
    const { url } = await script(fresh('', {}, { size: 20_000 }));
    const hit = async (uri) => (await outcome(client(uri))).res.fromCache;
    for (const page of [1, 2, 3, 4, 1, 5]) await hit(`${url}?${page}`);
    assert.deepEqual(
      [await hit(`${url}?1`), await hit(`${url}?3`), await hit(`${url}?2`)],
      [true, true, false],
    );
    const large = await script(fresh('', {}, { size: 30_000 }));
    assert.deepEqual([await hit(large.url), await hit(large.url)], [false, false]);
  });

  it('does not store what a decorator inside it has authorised', async () => {
    const site = await script(fresh('private'));
    const authorise = devcorators.intercept((options, next) =>
      next(helpers.withHeaders(options, { authorization: 't' })),
    );
    const request = cache(authorise(hyperquext));
    await request(site.url, via({ cache: 'memory' })).bytes();
    assert.isFalse((await outcome(request(site.url, via({ cache: 'memory' })))).res.fromCache);
  });

  const broken = {
    throws: () => assert.fail('down'),
    rejects: () => Promise.reject(new Error('down')),
    hangs: () => new Promise(() => {}),
  };
  for (const [how, fail] of Object.entries(broken)) {
    describe(`with a store that ${how}`, () => {
      const client = createClient(
        via({ cache: { find: fail, save: fail, invalidate: fail }, cacheTimeout: 30 }),
      );

      it('costs a miss and an event', async () => {
        const { url } = await script(fresh('', {}, { size: MiB }));
        const errors = [];
        assertBytes(
          await client(url)
            .on('cacheError', (error) => errors.push(error))
            .bytes(),
          pattern(MiB),
        );
        assert.lengthOf(errors, 2);
      });

      it('fails an invalidation, unless told to ignore that', async () => {
        const { url } = await script({ body: 'done' });
        await failure(client.delete(url), 'ECACHE');
        assert.equal(await client.delete(url, { ignoreFailedInvalidation: true }).text(), 'done');
      });
    });
  }
});
