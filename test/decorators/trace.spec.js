import { assert } from 'chai';
import { script } from '../support/portable.js';
import { inChild } from '../support/child.js';

describe('a program', () => {
  it('traces to standard error under NODE_DEBUG', async () => {
    const env = { ...process.env, NODE_DEBUG: 'hyperquext' };
    assert.match(
      (await inChild(`await hyperquext('${(await script({})).url}', via()).text();`, { env })).stderr,
      /> GET.*< HTTP\/1.1 200/s,
    );
  });
});
