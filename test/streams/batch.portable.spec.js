import { assert } from 'chai';
import { batch } from 'hyperquext/streams';
import { chunked, rejection, toArray } from '../support/portable.js';

describe('batch', () => {
  it('groups items, the rest last', async () => {
    assert.deepEqual(await toArray(batch(chunked(1, 2, 3), 2)), [[1, 2], [3]]);
    assert.deepEqual(await toArray(batch([], 2)), []);
    await rejection(toArray(batch([1], 0)), 'EINVAL');
  });
});
