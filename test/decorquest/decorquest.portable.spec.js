import { assert } from 'chai';
import hyperquext from 'hyperquext';
import * as dq from 'hyperquext/decorquest';
import { concat, failure, script, textOf, toArray, via } from '../support/portable.js';

const transport = via().basequest ?? dq.request;

describe('decorquest', () => {
  it('sends a request without the high level', async () => {
    const site = await script({ echo: true });
    const { protocol, hostname, port, pathname: path } = new URL(site.url);
    const request = dq.attachAuthorizationHeaders(dq.disableGlobalAgent(transport));
    const res = await new Promise((resolve, reject) => {
      const req = request(via({ protocol, hostname, port, path, method: 'POST', auth: 'a:b' }), resolve).on(
        'error',
        reject,
      );
      req.write('one ');
      req.end('two');
    });
    assert.equal(textOf(concat(await toArray(res))), 'one two');
    assert.equal((await site.log())[0].headers.authorization, 'Basic YTpi');
  });

  it("runs a stranger's low-level decorator once for each hop", async () => {
    const site = await script({});
    const stamp = (request) => (options, callback) =>
      request({ ...options, headers: { ...options.headers, 'x-stamp': options.stamp } }, callback);
    await hyperquext(site.url, via({ basequest: stamp(transport), stamp: 'here' })).bytes();
    assert.equal((await site.log())[0].headers['x-stamp'], 'here');
  });

  it('loses nothing to a low-level decorator that listens for data', async () => {
    const { url } = await script({ size: 3000 });
    let counted = 0;
    const count = (res) => res.on('data', (chunk) => (counted += chunk.length));
    const early = (options) => transport(options, count);
    const passThrough = hyperquext.devcorators.intercept((options, next) => next(options));
    for (const request of [hyperquext, hyperquext, passThrough(hyperquext)]) {
      assert.lengthOf(await request(url, via({ basequest: early, keepAlive: true })).bytes(), 3000);
      assert.lengthOf(
        await request(url, via({ keepAlive: true }))
          .on('request', (sent) => sent.on('response', count))
          .bytes(),
        3000,
      );
    }
    assert.equal(counted, 18_000);
  });

  it('prefers an Authorization header to `auth`', async () => {
    const site = await script({});
    await hyperquext(site.url, via({ auth: 'a:b', headers: { AUTHORIZATION: 'Bearer t' } })).bytes();
    assert.equal((await site.log())[0].headers.authorization, 'Bearer t');
  });

  it('timeoutquest fails a late response and lets a timely one be', async () => {
    const options = via({ basequest: dq.timeoutquest(transport), responseTimeout: 800 });
    await failure(hyperquext((await script({ silent: true })).url, options), 'ETIMEDOUT');
    assert.lengthOf(
      await hyperquext((await script({ size: 8000, chunkSize: 2000, interval: 320 })).url, options).bytes(),
      8000,
    );
  });
});
