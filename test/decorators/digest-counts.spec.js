import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { via } from '../support/portable.js';
import { serve } from '../support/servers.js';

describe('the counts of a Digest nonce', () => {
  /** What a server with one nonce sees of each burst of calls. */
  async function countsOf(bursts, options) {
    const counts = [];
    const { url } = await serve((req, res) => {
      const count = /\bnc=(\w+)/.exec(req.headers.authorization)?.[1];
      if (count) counts.push(parseInt(count, 16));
      else res.writeHead(401, { 'www-authenticate': 'Digest realm="r", qop="auth", nonce="only"' });
      res.end();
    });
    const client = createClient(via({ digest: true, auth: 'ada:pass', ...options }));
    for (const length of bursts) await Promise.all(Array.from({ length }, () => client(url).text()));
    return counts;
  }

  it('differ between first calls that are made at once', async () => {
    assert.sameMembers(await countsOf([4]), [1, 2, 3, 4]);
  });

  it('rise without a gap under concurrency: 1', async () => {
    assert.deepEqual(await countsOf([4, 4], { throttle: { concurrency: 1 } }), [1, 2, 3, 4, 5, 6, 7, 8]);
  });
});
