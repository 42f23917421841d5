import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { failure, MiB, script, via } from '../support/portable.js';

const client = createClient(via({ retryDelay: 0 }));

describe('an everyday call', () => {
  it('has the whole body of an error up to 1 MiB, and is told if it is cut', async () => {
    for (const [size, truncated] of [
      [12_000, false],
      [MiB, false],
      [MiB + 1, true],
    ]) {
      const error = await failure(
        client((await script({ status: 422, body: 'x'.repeat(size) })).url),
        'EHTTPSTATUS',
      );
      assert.deepEqual([error.body.length, error.truncated], [Math.min(size, MiB), truncated]);
    }
  });
});
