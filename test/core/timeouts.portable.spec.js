import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { disconnected, failure, MiB, outcome, script, sleep, via } from '../support/portable.js';

async function timesOut(reply, timeout) {
  const site = await script(reply);
  const error = await failure(hyperquext(site.url, via({ timeout })), 'ETIMEDOUT');
  await disconnected(site);
  return error.phase;
}

describe('timeouts', () => {
  const trickle = { size: 20_000, chunkSize: 1000, interval: 80 };

  it('response: the server stays silent', async () => {
    assert.equal(await timesOut({ silent: true }, { response: 800 }), 'response');
  });

  it('idle: the server stalls after half the body', async () => {
    assert.equal(await timesOut({ size: 10_000, stallAfter: 5000 }, 800), 'idle');
  });

  it('total: the body keeps coming for too long', async () => {
    assert.equal(await timesOut({ ...trickle, size: 1_000_000 }, { total: 800 }), 'total');
  });

  it('let a slow but steady body through', async () => {
    const { url } = await script(trickle);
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

  it('do not overflow above 2^31 ms', async () => {
    const { url } = await script({ delay: 50, body: 'ok' });
    const huge = 2 ** 32 * 1000;
    const req = hyperquext(
      url,
      via({ timeout: { connect: huge, response: Infinity, idle: huge, total: 2 ** 31 } }),
    );
    req.setTimeout(huge, () => assert.fail('notified'));
    assert.equal((await outcome(req)).text, 'ok');
  });
});
