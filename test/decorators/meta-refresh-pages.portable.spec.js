import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { script, via } from '../support/portable.js';

describe('a meta refresh', () => {
  it('counts in HTML only, and inside noscript too', async () => {
    const tag = '<meta http-equiv="refresh" content="0; url=?next">';
    for (const [type, body, expected] of [
      ['text/plain; name="a.html"', tag, tag],
      ['text/html', `<noscript>${tag}</noscript>`, 'next'],
    ]) {
      const { url } = await script({ body, headers: { 'content-type': type } }, { body: 'next' });
      assert.equal(await createClient(via({ metaRefresh: true }))(url).text(), expected);
    }
  });
});
