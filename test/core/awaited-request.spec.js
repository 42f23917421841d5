import { assert } from 'chai';
import { script } from '../support/portable.js';
import { inChild } from '../support/child.js';

describe('a program', () => {
  it('that awaits a request itself is told to await a method', async () => {
    const { code, stderr } = await inChild(
      `await createClient(via()).post('${(await script({ status: 404 })).url}', { json: {} });`,
    );
    assert.equal(code, 1);
    assert.match(stderr, /404.*await a method/);
  });
});
