import { once } from 'node:events';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { outcome, rejection, via } from '../support/portable.js';
import { serve } from '../support/servers.js';

describe('an error that is emitted after destroy()', () => {
  it('is heard once', async () => {
    const req = hyperquext((await serve(() => {})).url, via());
    const [done, text, reason] = [outcome(req), req.text(), new Error('too slow')];
    await once(req, 'request');
    req.destroy().emit('error', reason);
    req.emit('error', new Error('again'));
    assert.strictEqual(await rejection(text), reason);
    assert.deepEqual((await done).events, ['error', 'close']);
  });
});
