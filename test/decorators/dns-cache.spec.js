import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { sleep, via } from '../support/portable.js';
import { serve } from '../support/servers.js';

const ok = (req, res) => res.end('ok');
const answering = (answers) => {
  const resolver = (name, options, found) =>
    setImmediate(
      found,
      null,
      answers[Math.min(resolver.calls++, answers.length - 1)].map((address) => ({ address, family: 4 })),
    );
  return Object.assign(resolver, { calls: 0 });
};

describe('dnsCache', () => {
  it('shares a lookup, and keeps its answer for as long as it is told', async () => {
    const [{ port }, resolver] = [await serve(ok), answering([['127.0.0.1']])];
    const client = createClient(
      via({ baseUrl: `http://target.test:${port}`, lookup: resolver, dnsCache: 500, keepAlive: false }),
    );
    for (const [pause, calls] of [
      [0, 1],
      [0, 1],
      [550, 2],
    ]) {
      await sleep(pause);
      await Promise.all([1, 2, 3].map(() => client('/').text()));
      assert.equal(resolver.calls, calls);
    }
    assert.equal(await createClient(via({ dnsCache: true }))(`http://localhost:${port}`).text(), 'ok');
  });

  it('forgets an answer whose addresses all fail', async () => {
    const lookup = answering([['127.0.0.2', '127.0.0.3'], ['127.0.0.1']]);
    assert.equal(
      await createClient(via({ lookup, dnsCache: true, retryDelay: 0 }))(
        `http://target.test:${(await serve(ok)).port}`,
      ).text(),
      'ok',
    );
  });
});
