import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { MiB, script, sleep, via } from '../support/portable.js';

describe('timeouts', () => {
  it('let a slow but steady body through', async () => {
    const { url } = await script({ size: 20_000, chunkSize: 1000, interval: 80 });
    assert.lengthOf(
      await hyperquext(url, via({ timeout: { idle: 1200, response: 1200, connect: 1200 } })).bytes(),
      20_000,
    );
  });

  it('do not count a paused reader as idleness', async () => {
    const { url } = await script({ size: 8 * MiB });
    const req = hyperquext(url, via({ timeout: 1000 }));
    await req.whenResponse();
    await sleep(2100);
    assert.lengthOf(await req.bytes(), 8 * MiB);
  });

  it('spare a response that has arrived whole', async () => {
    const { url } = await script({ body: 'here' });
    const req = hyperquext(url, via({ timeout: { total: 1000, idle: 1000 } }));
    await sleep(1200);
    assert.equal(await req.text(), 'here');
  });
});
