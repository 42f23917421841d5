import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { throttle } from 'hyperquext/decorators';
import { eventually, failure, outcome, script, sleep, via } from '../support/portable.js';

describe('throttle', () => {
  let request;
  beforeEach(() => {
    request = throttle(hyperquext);
  });
  const count = async (site) => (await site.log()).length;
  const one = via({ throttle: { concurrency: 1 } });

  it('holds a slot until the body ends or the request dies, for each origin', async () => {
    const site = await script(
      { size: 9000, stallAfter: 3000 },
      { size: 9000, cutAfter: 3000 },
      { body: 'ok' },
    );
    const first = request(site.url, one);
    const [second, third] = [failure(request(site.url, one)), request(site.url, one).text()];
    await first.whenResponse();
    assert.equal(await request((await script({ body: 'elsewhere' })).otherUrl, one).text(), 'elsewhere');
    assert.equal(await count(site), 1);
    first.abort();
    assert.deepEqual([(await second).code, await third], ['ECONNRESET', 'ok']);
  });

  it('lets a waiting request be aborted without losing a slot', async () => {
    const site = await script({ delay: 400 });
    const requests = [0, 1, 2].map((index) => request(`${site.url}?${index}`, one));
    const outcomes = Promise.all(requests.map((req) => outcome(req)));
    await sleep(10);
    requests[1].abort();
    assert.deepEqual(
      (await outcomes).map(({ events }) => events.length),
      [3, 1, 3],
    );
    assert.deepEqual(
      (await site.log()).map(({ url }) => url.at(-1)),
      ['0', '2'],
    );
  });

  it('spaces requests by perSecond, also one after another', async () => {
    const { url } = await script({});
    const options = via({ throttle: { perSecond: 20 } });
    const starts = [];
    const send = () =>
      request(url, options)
        .on('request', () => starts.push(performance.now()))
        .bytes();
    await Promise.all([send(), send(), send()]);
    await send();
    await send();
    assert.isAtLeast(starts[4] - starts[0], 180);
  });

  it('holds an origin back after a 429 with Retry-After', async () => {
    const site = await script({ status: 429, headers: { 'retry-after': '1' } }, {});
    await request(site.url, one).bytes();
    await request(site.url, one).bytes();
    const [first, second] = await site.log();
    assert.isAtLeast(second.at - first.at, 990);
  });

  it('is off unless asked for, and refuses limits that could never be met', async () => {
    const site = await script({ silent: true });
    const requests = [1, 2, 3].map((index) => request(`${site.url}?${index}`, via()));
    await eventually(async () => (await count(site)) === 3);
    for (const req of requests) req.abort();
    await failure(request(site.url, via({ throttle: { concurrency: 0 } })), 'EINVAL');
  });
});
