import { assert } from 'chai';
import { printedBy } from '../support/child.js';

/** The bytes that are in use when `count` copies of `text` have been read, and every item is kept. */
async function heldBy(items, text, count) {
  const printed = await printedBy(`import { lines, sse } from 'hyperquext/streams';
    const used = () => (gc(), process.memoryUsage().heapUsed);
    const padding = ':' + ' '.repeat(60_000) + '\\n';
    const value = 'a value of some length';
    async function* source(before) {
      for (let count = 0; count < ${count}; count++) yield Buffer.from(${text});
      console.log(used() - before);
    }
    globalThis.kept = [];
    for await (const item of ${items}(source(used()))) if (item[0] !== ':' && item.data?.[0] !== ':') kept.push(item);`);
  return Number(printed);
}

describe('the memory that is kept', () => {
  const cases = {
    'short lines out of large chunks': ['lines', '`${padding}${value}\\n`', 300],
    'short events out of large chunks': ['sse', '`${padding}data: ${value}\\n\\n`', 300],
    'one event out of each large chunk': [
      'sse',
      '`data: ${value}\\n\\n` + `data: :${value}\\n\\n`.repeat(2000)',
      100,
    ],
    'ids and types': ['sse', '`${padding}id: ${value}\\nevent: ${value}\\ndata\\n\\n`', 300],
    'an unfinished event among comments': ['sse', '`${padding}data: ${value}\\n`', 250],
    'an event of many empty lines': ['sse', "'data\\n'.repeat(10_000)", 50],
  };
  for (const [name, args] of Object.entries(cases)) {
    it(`is small for ${name}`, async () => assert.isBelow(await heldBy(...args), 3_000_000));
  }

  it('is small for a line whose chunks are views of larger buffers', async () => {
    const held = await printedBy(`import { lines } from 'hyperquext/streams';
      async function* source() {
        for (let count = 0; count < 50; count++) yield Buffer.alloc(1_000_000, 'x').subarray(0, 20_000);
        gc();
        gc();
        console.log(process.memoryUsage().arrayBuffers);
      }
      await lines(source()).next();`);
    assert.isBelow(Number(held), 10_000_000);
  });
});
