import { assert } from 'chai';
import { devcorators, helpers, HyperquextError } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { delaying } from '../support/plugins.js';
import { failure, inNode, outcome, script, utf8, via } from '../support/portable.js';

const gzip = async (bytes) =>
  new Uint8Array(
    await new Response(new Blob([bytes]).stream().pipeThrough(new CompressionStream('gzip'))).arrayBuffer(),
  );

describe('createClient', () => {
  it('follows, retries and decodes in one call', async () => {
    const body = { bytes: await gzip(utf8('{"ok":true}')), headers: { 'content-encoding': 'gzip' } };
    const { url } = await script({ status: 302, headers: { location: '?next' } }, { status: 503 }, body);
    const req = createClient(via({ retryDelay: 1 }))(url);
    assert.deepEqual(await req.json(), { ok: true });
    assert.doesNotHaveAnyKeys(req.res.headers, ['content-encoding', 'content-length']);
    assert.include(req.res.rawHeaders, 'gzip');
  });

  it('prefixes relative URLs with baseUrl, and no others', async () => {
    const [site, other] = [await script({}), await script({})];
    const client = createClient(via({ baseUrl: `${site.url}/v1/` }));
    for (const uri of ['a', '/b?c', '//elsewhere.test/d', 'e:f', other.url]) await client(uri).bytes();
    await client().setLocation('late').bytes();
    const paths = (await site.log()).map(({ url }) => url.replace(/.*\/v1/, ''));
    assert.deepEqual(paths, ['/a', '/b?c', '//elsewhere.test/d', '/e:f', '/late']);
    assert.lengthOf(await other.log(), 1);
  });

  it('lets a call override the defaults, and merges headers without regard to case', async () => {
    const site = await script({ status: 404 });
    const parent = createClient(via({ headers: { 'X-A': 'parent', 'X-B': 'parent', 'X-C': 'parent' } }));
    const child = parent.extend({ headers: { 'x-a': 'child' }, throwHttpErrors: false });
    await child(site.url, {
      headers: { 'x-B': 'call', 'x-c': undefined },
      throwHttpErrors: undefined,
    }).bytes();
    await failure(parent(site.url), 'EHTTPSTATUS');
    const seen = (await site.log()).map(({ headers }) => ['a', 'b', 'c'].map((name) => headers[`x-${name}`]));
    assert.deepEqual(seen, [
      ['child', 'call', undefined],
      ['parent', 'parent', 'parent'],
    ]);
  });

  it('takes decorators of both styles, which see the defaults', async () => {
    const site = await script({ echo: true });
    const stamp = devcorators.intercept((options, next) =>
      next(helpers.withHeaders(options, { 'x-url': options.href })),
    );
    const plain = createClient(via({ baseUrl: site.url }));
    for (const client of [plain.use(stamp).use(delaying).extend({}), stamp(plain), plain]) {
      assert.equal(await client.post('/x').end('body').text(), 'body');
    }
    assert.deepEqual(
      (await site.log()).map(({ headers }) => headers['x-url']),
      [`${site.url}/x`, `${site.url}/x`, undefined],
    );
  });

  it('attaches the body on `body: true`', async () => {
    const { url } = await script({ body: 'text' });
    assert.equal((await outcome(createClient(via())(url, { body: true }))).res.body, 'text');
  });

  it('keeps cookies with `jar: true`', async () => {
    const site = await script(
      { status: 302, headers: { location: '?next', 'set-cookie': 'hop=1; Max-Age=2; Path=/s' } },
      {},
    );
    await createClient(via({ jar: true }))(site.url).bytes();
    assert.equal((await site.log())[1].headers.cookie, 'hop=1');
  });

  if (!inNode) {
    it('refuses a jar object and a proxy in a browser', async () => {
      const { url } = await script({});
      await failure(createClient(via({ jar: { getCookieString() {} } }))(url), 'EUNSUPPORTED');
      await failure(createClient(via({ proxy: 'http://127.0.0.1:1' }))(url), 'EUNSUPPORTED');
    });
  }

  describe('httpErrors', () => {
    const client = createClient(via({ retry: false }));

    it('fail before any data flows, with the start of the body', async () => {
      const { url } = await script({ status: 404, body: 'no such secret', headers: { 'x-id': '7' } });
      const { events, bytes, error } = await outcome(client(url));
      assert.deepEqual([events, bytes.length], [['error', 'close'], 0]);
      assert.instanceOf(error, HyperquextError);
      assert.include(error, { code: 'EHTTPSTATUS', statusCode: 404, body: 'no such secret' });
      assert.equal(error.headers['x-id'], '7');
      assert.include(error.message, `GET ${url}: the server answered 404`);
      assert.notInclude(JSON.stringify(error), 'secret');
    });

    for (const [name, reply] of Object.entries({
      endless: { endless: true, body: 'x', interval: 5 },
      stalled: { size: 9000, stallAfter: 2000 },
      cut: { size: 9000, cutAfter: 2000 },
    })) {
      it(`are reported although the body is ${name}`, async () => {
        const error = await failure(client((await script({ ...reply, status: 500 })).url), 'EHTTPSTATUS');
        assert.isAtMost(error.body.length, 1024 * 1024);
        assert.isTrue(error.truncated);
      });
    }
  });
});
