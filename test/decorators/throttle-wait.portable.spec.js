import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { eventually, failure, origin, outcome, script, via } from '../support/portable.js';

const queriesOf = async (site) => (await site.log()).map(({ url }) => url.split('?')[1]);

describe('throttle.wait', () => {
  /** A client with one slot, whose turns the test ends itself. */
  function gated() {
    const turns = [];
    const wait = (origin, { signal }) =>
      new Promise((resolve, reject) => turns.push({ origin, signal, resolve, reject }));
    const turn = (index) => eventually(() => turns[index]).then(() => turns[index]);
    return { client: createClient(via({ throttle: { concurrency: 1, wait } })), turns, turn };
  }

  it('is asked in order, once the slot is held, and holds the request back', async () => {
    const [site, { client, turns, turn }] = [await script({}), gated()];
    const names = ['a', 'b', 'c'];
    const calls = Promise.all(names.map((name) => client(`${site.url}?${name}`).text()));
    for (const index of names.keys()) {
      assert.equal((await turn(index)).origin, origin);
      assert.deepEqual(await queriesOf(site), names.slice(0, index));
      assert.lengthOf(turns, index + 1);
      turns[index].resolve();
    }
    await calls;
    assert.deepEqual(await queriesOf(site), names);
  });

  it('fails the call with its rejection, and frees the slot', async () => {
    const [site, { client, turn }] = [await script({ body: 'ok' }), gated()];
    const [refused, next] = [failure(client(`${site.url}?a`)), client(`${site.url}?b`).text()];
    const reason = new Error('the limiter is down');
    (await turn(0)).reject(reason);
    assert.strictEqual(await refused, reason);
    (await turn(1)).resolve();
    assert.deepEqual([await next, await queriesOf(site)], ['ok', ['b']]);
  });

  it('hears of an abort, which frees the slot though the wait never ends', async () => {
    const [site, { client, turn }] = [await script({ body: 'ok' }), gated()];
    const first = client(`${site.url}?a`);
    const [closed, next] = [outcome(first), client(`${site.url}?b`).text()];
    const { signal } = await turn(0);
    assert.isFalse(signal.aborted);
    first.abort();
    await closed;
    assert.isTrue(signal.aborted);
    (await turn(1)).resolve();
    assert.deepEqual([await next, await queriesOf(site)], ['ok', ['b']]);
  });

  it('is asked for a retry, and not for a cache hit', async () => {
    const site = await script({ status: 503 }, { body: 'ok', headers: { 'cache-control': 'max-age=600' } });
    let turns = 0;
    const client = createClient(
      via({ cache: 'memory', retryDelay: 0, throttle: { wait: async () => turns++ } }),
    );
    await client(site.url).text();
    const { res, text } = await outcome(client(site.url));
    assert.deepEqual([res.fromCache, text, turns], [true, 'ok', 2]);
  });

  it('must be a function', async () => {
    await failure(createClient(via({ throttle: { wait: 50 } }))((await script({})).url), 'EINVAL');
  });
});
