import { assert } from 'chai';
import { printedBy } from '../support/child.js';

describe('the multi-byte decoders', () => {
  it('are loaded when one of their encodings is first met', async () => {
    const printed = await printedBy(`import { createRequire } from 'node:module';
      import { lines } from 'hyperquext/streams';
      const { cache } = createRequire(process.cwd() + '/');
      async function* source(hex) {
        yield Buffer.from(hex, 'hex');
      }
      for (const [charset, hex] of [['utf-8', 'c3a9'], ['latin1', 'e9'], ['big5', '8740']]) {
        const { value } = await lines(source(hex), { charset }).next();
        console.log(value, Object.keys(cache).some((file) => file.includes('multi-byte')));
      }`);
    assert.equal(printed, 'é false\né false\n䏰 true');
  });
});
