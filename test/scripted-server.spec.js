import { assert } from 'chai';
import { script } from './support/portable.js';

describe('the scripted server', () => {
  // A client reuses the connection at once, and Node would queue the next spec's reply behind this one.
  it('has ended a paced reply when its last byte arrives', async () => {
    const site = await script({ size: 2, chunkSize: 1, interval: 200 });
    await (await fetch(site.url)).arrayBuffer();
    assert.include((await site.log())[0], { closed: true, finished: true });
  });
});
