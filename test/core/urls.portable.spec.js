import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { failure, script, seeded, via } from '../support/portable.js';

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

  it('takes a URL apart as the standard says, however plain it looks', () => {
    const origins = [
      'http://a.test',
      'https://A.test:443',
      'http://a.test:81',
      'http://0x7f.1',
      'http://a:b',
    ];
    const words = ['/', '/', '.', '..', '%2e', '%2E', '%', 'a', 'a', '@', ':', '~', '\\', ' ', 'é', '#'];
    const random = seeded(1);
    for (let run = 0; run < 2000; run++) {
      const path = Array.from({ length: random(6) }, () => words[random(words.length)]).join('');
      const uri = `${origins[random(origins.length)]}/${path}${['', '?a=/../b'][random(2)]}`;
      const { href, host, port, pathname } = hyperquext(uri).abort().reqopts;
      if (!URL.canParse(uri)) assert.equal(href, '', uri);
      else {
        const url = Object.assign(new URL(uri), { hash: '' });
        assert.deepEqual(
          [href, host, port, pathname],
          [url.href, url.host, url.port || null, url.pathname],
          uri,
        );
      }
    }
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
