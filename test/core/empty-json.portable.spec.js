import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { script, via } from '../support/portable.js';

const client = createClient(via({ retryDelay: 0 }));

describe('an everyday call', () => {
  it('gets undefined as the JSON of a 204', async () => {
    assert.isUndefined(await client((await script({ status: 204 })).url).json());
  });
});
