import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { assertBytes, eventually, failure, outcome, pattern, script, via } from '../support/portable.js';

const tokensOf = async (site) => (await site.log()).map(({ headers }) => headers.authorization);

describe('bearer beside other features', () => {
  let made;
  const bearer = async () => `t${++made}`;
  beforeEach(() => (made = 0));
  const throttle = { concurrency: 1 };
  const queue = (client, url, length) =>
    Promise.all(Array.from({ length }, (_, index) => client(`${url}?${index}`).text()));

  it('gives a queued call the token of its turn', async () => {
    const site = await script({}, { status: 401 }, {});
    await queue(createClient(via({ bearer, throttle })), site.url, 5);
    assert.deepEqual(await tokensOf(site), [...Array(2).fill('Bearer t1'), ...Array(4).fill('Bearer t2')]);
  });

  it('can fetch its token from the same throttled origin', async () => {
    const [site, login] = [
      await script({}, { status: 401 }, {}),
      await script({ body: 't1' }, { body: 't2' }),
    ];
    const client = createClient(via({ throttle, bearer: () => client(login.url, { bearer: false }).text() }));
    await queue(client, site.url, 5);
    assert.deepEqual([(await tokensOf(site)).at(-1), (await login.log()).length], ['Bearer t2', 2]);
  });

  it('renews a token that has expired when a cut body is resumed', async () => {
    const file = { size: 9000, ranges: true, headers: { etag: '"a"' } };
    const site = await script({ ...file, cutAfter: 3000 }, { status: 401 }, file);
    assertBytes(await createClient(via({ bearer, retryDelay: 0 }))(site.url).bytes(), pattern(9000));
    assert.deepEqual(await tokensOf(site), ['Bearer t1', 'Bearer t1', 'Bearer t2']);
  });

  for (const how of ['timed out', 'been aborted']) {
    it(`asks a function that hangs again when its waiters have ${how}`, async () => {
      const site = await script({ body: 'ok' });
      const client = createClient(via({ bearer: () => (made++ ? 'token' : new Promise(() => {})) }));
      if (how === 'timed out') {
        // On a busy machine a deadline may pass before the function has been asked.
        while (!made)
          await Promise.all(
            [1, 2].map(() => failure(client(site.url, { timeout: { total: 20 } }), 'ETIMEDOUT')),
          );
      } else {
        const waiters = [client(site.url), client(site.url)];
        const closed = Promise.all(waiters.map((req) => outcome(req)));
        await eventually(() => made);
        for (const req of waiters) req.abort();
        await closed;
      }
      assert.equal(await client(site.url).text(), 'ok');
      assert.equal(made, 2);
    });
  }

  it("gives way to a call's own login", async () => {
    const site = await script({});
    for (const given of [bearer, 'fixed']) {
      const client = createClient(via({ bearer: given }));
      await client(site.url, { auth: 'ada:pass' }).text();
      await client(site.url.replace('//', '//ada:pass@')).text();
    }
    assert.deepEqual([await tokensOf(site), made], [Array(4).fill(`Basic ${btoa('ada:pass')}`), 0]);
  });
});
