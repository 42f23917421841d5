import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { retry } from 'hyperquext/decorators';
import { chunked, failure, MiB, outcome, pattern, script, runtime, via } from '../support/portable.js';

const request = retry(hyperquext);
const quick = (options) => via({ retryDelay: 1, ...options });
const busy = (after, more) => ({ status: 503, headers: { 'retry-after': after, ...more } });

describe('retry', () => {
  for (const status of [429, 500, 502, 503, 504, ...(runtime === 'node' ? [408] : [])]) {
    it(`tries again after ${status}`, async () => {
      const { url } = await script({ status }, { body: 'ok' });
      const events = [];
      assert.equal(
        await request(url, quick())
          .on('retry', (event) => events.push(event))
          .text(),
        'ok',
      );
      assert.lengthOf(events, 1);
      assert.include(events[0], { attempt: 1, delay: 1, statusCode: status });
    });
  }

  it('hands over the last response after maxRetries, and others at once', async () => {
    for (const [status, options, count] of [
      [500, {}, 3],
      [500, { maxRetries: 4 }, 5],
      [500, { retry: false }, 1],
      [404, {}, 1],
      [501, {}, 1],
    ]) {
      const site = await script({ status, body: 'last' });
      assert.equal(await request(site.url, quick(options)).text(), 'last');
      assert.lengthOf(await site.log(), count);
    }
  });

  it('tries again after a timeout, with the same upload', async () => {
    const { url } = await script({ silent: true }, { echo: true });
    assert.equal(
      await request.put(url, quick({ timeout: { response: 1000 }, body: chunked('a', 'b') })).text(),
      'ab',
    );
  });

  it('repeats a POST only if the caller asks', async () => {
    const site = await script({ status: 503 }, { status: 409 }, { echo: true });
    assert.equal((await outcome(request.post(site.url, quick()).end('x'))).res.statusCode, 503);
    const asked = [];
    const decide = (error, res, attempt) =>
      asked.push([error, res.statusCode, attempt]) && res.statusCode === 409;
    assert.equal(
      await request
        .post(site.url, via({ retry: decide, retryDelay: (error, res, attempt) => attempt }))
        .end('x')
        .text(),
      'x',
    );
    assert.deepEqual(asked, [
      [null, 409, 1],
      [null, 200, 2],
    ]);
  });

  it('hands over the response when the upload cannot be replayed', async () => {
    const site = await script({ status: 503 });
    assert.equal((await outcome(request.put(site.url, quick()).end(pattern(2 * MiB)))).res.statusCode, 503);
    assert.lengthOf(await site.log(), 1);
  });

  it('waits for Retry-After, in seconds or as a date', async () => {
    const date = 'Wed, 01 Jan 2020 00:00:00 GMT';
    await Promise.all(
      [busy('1'), busy('Wed, 01 Jan 2020 00:00:01 GMT', { date })].map(async (reply) => {
        const site = await script(reply, {});
        await request(site.url, quick()).bytes();
        const [first, second] = await site.log();
        assert.isAtLeast(second.at - first.at, 990);
      }),
    );
  });

  it('hands over a response whose Retry-After is too long', async () => {
    const site = await script(busy('61'));
    assert.equal((await outcome(request(site.url, quick()))).res.statusCode, 503);
  });

  it('waits past 2^31 ms without overflow, until an abort', async () => {
    const site = await script(busy('3000000'));
    const req = request(site.url, quick({ maxRetryAfter: Infinity })).on('retry', () =>
      setTimeout(() => req.abort(), 60),
    );
    assert.deepEqual((await outcome(req)).events, ['close']);
    assert.lengthOf(await site.log(), 1);
  });

  it('keeps all attempts within the total timeout', async () => {
    const { url } = await script({ status: 500, delay: 40 });
    assert.equal(
      (await failure(request(url, quick({ maxRetries: 1000, timeout: { total: 200 } })), 'ETIMEDOUT')).phase,
      'total',
    );
  });
});
