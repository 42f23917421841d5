import { assert } from 'chai';
import hyperquext, { helpers } from 'hyperquext';
import { rejection, script, via } from '../support/portable.js';

describe('the helpers for decorators', () => {
  it('wait, and stop waiting at an abort', async () => {
    await helpers.sleep(1);
    await rejection(helpers.sleep(60_000, AbortSignal.abort()), 'ABORT_ERR');
  });

  it('tell what may be repeated', async () => {
    const error = await rejection(hyperquext((await script({ hangUp: true })).url, via()).text());
    assert.deepEqual([error, new Error()].map(helpers.isNetworkFailure), [true, false]);
    assert.deepEqual(['PUT', 'POST'].map(helpers.isIdempotent), [true, false]);
  });

  it('give the options that follow a redirect', () => {
    const { reqopts } = hyperquext
      .post('http://a.test/', { headers: { authorization: 'x', kept: 'y' }, body: 'z' })
      .abort();
    const answer = (statusCode) =>
      hyperquext.createResponse({ statusCode, headers: { location: 'http://b.test/' } });
    assert.deepInclude(helpers.afterRedirect(reqopts, answer(303)), {
      href: 'http://b.test/',
      method: 'GET',
      headers: { kept: 'y' },
    });
    assert.isUndefined(helpers.afterRedirect(reqopts, answer(201)));
  });
});
