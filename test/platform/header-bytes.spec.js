import { createReadStream } from 'node:fs';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { chunked, via } from '../support/portable.js';
import { serve } from '../support/servers.js';

describe('the bytes of a request header', () => {
  const value = '\xc3\xbc\xff';
  const bodies = {
    none: () => ({}),
    bytes: () => ({ body: 'x' }),
    'a stream': () => ({ body: chunked('x') }),
    'a Blob': () => ({ body: new Blob(['x']) }),
    'a file with its length': () => ({
      body: createReadStream('LICENSE', { end: 0 }),
      headers: { 'content-length': 1 },
    }),
    'an Expect': () => ({ body: chunked('x'), headers: { expect: '100-continue' }, basequest: undefined }),
  };
  for (const [name, make] of Object.entries(bodies)) {
    it(`are unchanged beside ${name}`, async () => {
      const { url } = await serve(({ headers }, res) =>
        res.end(JSON.stringify([headers.cookie, headers['content-disposition']])),
      );
      const options = via(make());
      options.headers = { ...options.headers, cookie: value, 'content-disposition': value };
      assert.deepEqual(await hyperquext.post(url, options).json(), [value, value]);
    });
  }
});
