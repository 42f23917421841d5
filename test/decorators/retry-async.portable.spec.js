import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { failure, script, via } from '../support/portable.js';

describe('an async retry function', () => {
  const send = (url, retry) => createClient(via({ retry, retryDelay: 0, maxRetries: 5 }))(url);

  it('is awaited, for a yes and for a no', async () => {
    const site = await script({ status: 418 }, { body: 'ok' }, { body: 'once too often' });
    assert.equal(await send(site.url, async (error, res) => res.statusCode === 418).text(), 'ok');
    assert.lengthOf(await site.log(), 2);
  });

  it('fails the call if it rejects', async () => {
    const site = await script({ status: 503 });
    const error = await failure(send(site.url, () => Promise.reject(new Error('undecided'))));
    assert.deepEqual([error.message, (await site.log()).length], ['undecided', 1]);
  });
});
