import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { disconnected, failure, outcome, script, via } from '../support/portable.js';

async function timesOut(reply, timeout) {
  const site = await script(reply);
  const error = await failure(hyperquext(site.url, via({ timeout })), 'ETIMEDOUT');
  await disconnected(site);
  return error.phase;
}

describe('timeouts', () => {
  it('response: the server stays silent', async () => {
    assert.equal(await timesOut({ silent: true }, { response: 800 }), 'response');
  });

  it('idle: the server stalls after half the body', async () => {
    assert.equal(await timesOut({ size: 10_000, stallAfter: 5000 }, 800), 'idle');
  });

  it('total: the body keeps coming for too long', async () => {
    assert.equal(await timesOut({ size: 1_000_000, chunkSize: 1000, interval: 80 }, { total: 800 }), 'total');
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
