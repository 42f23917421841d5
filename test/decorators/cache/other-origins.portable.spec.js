import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { inNode, outcome, script, via } from '../../support/portable.js';

describe('the memory cache', () => {
  it("leaves another origin to a browser's own cache", async () => {
    const { otherUrl } = await script({ headers: { 'cache-control': 'max-age=60' } });
    const client = createClient(via({ cache: 'memory' }));
    await client(otherUrl).text();
    assert.equal((await outcome(client(otherUrl))).res.fromCache, inNode);
  });
});
