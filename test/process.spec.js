import { assert } from 'chai';
import { script } from './portable/support.js';
import { inChild } from './support/child.js';

describe('a program', () => {
  it('that awaits a request itself is told to await a method', async () => {
    const { code, stderr } = await inChild(
      `await createClient(via()).post('${(await script({ status: 404 })).url}', { json: {} });`,
    );
    assert.equal(code, 1);
    assert.match(stderr, /404.*await a method/);
  });

  it('traces to standard error under NODE_DEBUG', async () => {
    const env = { ...process.env, NODE_DEBUG: 'hyperquext' };
    assert.match(
      (await inChild(`await hyperquext('${(await script({})).url}', via()).text();`, { env })).stderr,
      /> GET.*< HTTP\/1.1 200/s,
    );
  });
});
