import { Readable } from 'node:stream';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { eventually, failure, script, via } from '../../support/portable.js';
import { FRESH } from '../../support/caches.js';

describe('a cache object written for http-basic', () => {
  function httpBasicCache() {
    const entries = new Map();
    return {
      entries,
      getResponse(url, callback) {
        const entry = entries.get(url);
        callback(null, entry ? { ...entry, body: Readable.from([entry.body]) } : null);
      },
      setResponse(url, { statusCode, headers, requestHeaders, requestTimestamp, body }) {
        body.toArray().then((chunks) =>
          entries.set(url, {
            statusCode,
            headers,
            requestHeaders,
            requestTimestamp,
            body: Buffer.concat(chunks),
          }),
        );
      },
      invalidateResponse: (url, callback) => callback(entries.delete(url) ? null : new Error('not stored')),
    };
  }

  it('stores, serves, keeps credentials apart and invalidates', async () => {
    const { url } = await script(...['1', '2', '', ''].map((body) => ({ body, headers: FRESH })));
    const cache = httpBasicCache();
    const client = createClient(via({ cache }));
    await client(url, { auth: 'me:s3cret' }).text();
    await eventually(() => cache.entries.has(url));
    assert.notMatch(JSON.stringify([...cache.entries]), /s3cret|bWU6/);
    assert.deepEqual([await client(url, { auth: 'me:s3cret' }).text(), await client(url).text()], ['1', '2']);
    await client.delete(url).bytes();
    await failure(client.delete(url), 'ECACHE');
  });

  it('may bring rules of its own', async () => {
    const cache = Object.assign(httpBasicCache(), { isExpired: () => false });
    cache.entries.set('http://stored.test/', {
      statusCode: 200,
      headers: {},
      requestHeaders: {},
      requestTimestamp: 0,
      body: Buffer.from('old'),
    });
    assert.equal(
      await createClient(via({ cache, headers: { 'cache-control': 'only-if-cached' } }))(
        'http://stored.test/',
      ).text(),
      'old',
    );
  });
});
