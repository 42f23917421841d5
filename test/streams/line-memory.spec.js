import { assert } from 'chai';
import { printedBy } from '../support/child.js';

describe('a line', () => {
  it('takes memory in proportion to its bytes, however small its chunks', async () => {
    const held = await printedBy(`import { lines } from 'hyperquext/streams';
      const used = () => (gc(), process.memoryUsage().heapUsed);
      async function* bytes(before) {
        for (let count = 0; count < 300_000; count++) yield Uint8Array.of(120);
        console.log(used() - before);
      }
      await lines(bytes(used())).next();`);
    assert.isBelow(Number(held), 3_000_000);
  });
});
