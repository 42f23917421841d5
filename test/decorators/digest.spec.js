import { createHash } from 'node:crypto';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { failure, script, via } from '../support/portable.js';
import { serve } from '../support/servers.js';

describe('digest', () => {
  it('answers the strongest challenge, reuses its nonce, and renews a stale one', async () => {
    const hash = (...parts) => createHash('sha256').update(parts.join(':')).digest('hex');
    const seen = [];
    let nonce = 'n1';
    const { url } = await serve((req, res) => {
      const given = Object.fromEntries(
        Array.from((req.headers.authorization ?? '').matchAll(/(\w+)="?([^",]*)/g), (match) =>
          match.slice(1),
        ),
      );
      seen.push(given.nc);
      const expected = hash(
        hash('ada', 'a, b', 'pä:ss'),
        nonce,
        given.nc,
        given.cnonce,
        'auth',
        hash(req.method, req.url),
      );
      if (given.response === expected) return req.pipe(res);
      const offer = (algorithm) =>
        `Digest realm="a, b", qop="auth-int, auth", nonce="${nonce}", algorithm=${algorithm}, stale=${given.nonce === 'n1'}`;
      res.writeHead(401, { 'www-authenticate': ['Basic realm="x"', offer('MD5'), offer('SHA-256')] }).end();
    });
    const client = createClient(via({ digest: true, auth: 'ada:pä:ss' }));
    for (const path of ['/a?b', '/c'])
      assert.equal(
        await client
          .put(url + path)
          .end('sent')
          .text(),
        'sent',
      );
    nonce = 'n2';
    await client(url).text();
    assert.deepEqual(seen, [undefined, '00000001', '00000002', '00000003', '00000001']);
    await failure(client(url, { auth: 'ada:wrong' }), 'EHTTPSTATUS');
  });

  it('answers no Basic challenge, and none from another origin', async () => {
    const other = await script({
      status: 401,
      headers: { 'www-authenticate': 'Digest realm="r", nonce="n"' },
    });
    const site = await script(
      { status: 302, headers: { location: other.otherUrl } },
      { status: 401, headers: { 'www-authenticate': 'Basic' } },
    );
    for (let count = 0; count < 2; count++)
      await failure(
        createClient(via({ digest: true }))(site.url.replace('//', '//ada:pass@')),
        'EHTTPSTATUS',
      );
    assert.deepEqual(
      [...(await site.log()), ...(await other.log())].map(({ headers }) => headers.authorization),
      [undefined, undefined, undefined],
    );
  });
});
