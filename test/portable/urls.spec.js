import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { failure, script, via } from './support.js';

async function seen(makeUri, options) {
  const site = await script({});
  await hyperquext(makeUri(site.url), via(options)).bytes();
  const [entry] = await site.log();
  return {
    rest: entry.url.replace(/^\/s\/\d+/, ''),
    auth: atob(entry.headers.authorization?.slice(6) ?? ''),
  };
}

describe('URLs', () => {
  const signed = '?u=http://a/b?c=%2f+d&e&f=[1]|%zz';

  it('sends a signed query as it was given', async () => {
    assert.equal((await seen((url) => url + signed)).rest, signed);
  });

  it('adds `query` after it, and leaves the fragment out', async () => {
    const query = { a: [1, 'é &'], none: undefined, empty: null };
    assert.equal(
      (await seen((url) => `${url}${signed}#top`, { query })).rest,
      `${signed}&a=1&a=%C3%A9+%26&empty=`,
    );
  });

  it('takes `query` as a string or URLSearchParams', async () => {
    assert.equal((await seen(String, { query: '?a=%2f#' })).rest, '?a=%2f%23');
    assert.equal((await seen(String, { query: new URLSearchParams({ a: 'b' }) })).rest, '?a=b');
  });

  it('refuses an object in a query', async () => {
    await failure(hyperquext('http://127.0.0.1/', via({ query: { a: { b: 1 } } })), 'EINVAL');
  });

  it('escapes only what cannot be sent', async () => {
    assert.equal((await seen((url) => `${url}/é x/%41?é x`)).rest, '/%C3%A9%20x/%41?%C3%A9%20x');
  });

  it('decodes userinfo once, and never throws on it', async () => {
    const withPassword = (password) => seen((url) => url.replace('//', `//me:${password}@`));
    assert.equal((await withPassword('p%40ss%3A%2F%2541')).auth, 'me:p@ss:/%41');
    assert.equal((await withPassword('100%')).auth, 'me:100%');
    assert.equal((await withPassword('p@ss')).auth, 'me:p@ss');
  });

  it('uses `auth` as given', async () => {
    assert.equal((await seen(String, { auth: 'me:%41@/#' })).auth, 'me:%41@/#');
  });

  it('forgets the credentials of a URL that setLocation replaces', async () => {
    const site = await script({});
    await hyperquext('http://me:secret@127.0.0.1/', via()).setLocation(site.url).bytes();
    assert.notProperty((await site.log())[0].headers, 'authorization');
  });
});
