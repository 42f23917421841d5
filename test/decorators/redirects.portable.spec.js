import { assert } from 'chai';
import hyperquext, { decorators, devcorators } from 'hyperquext';
import { followRedirects } from 'hyperquext/decorators';
import { marking } from '../support/plugins.js';
import {
  chunked,
  disconnected,
  failure,
  inNode,
  MiB,
  outcome,
  pattern,
  script,
  sha256,
  transport,
  via,
} from '../support/portable.js';

const follow = followRedirects(hyperquext);
const direct = decorators.hyperquextDirect(hyperquext);
const to = (location, status = 302, more) => ({ status, headers: { location }, ...more });

describe('redirects', () => {
  it('end at the final URL, with a record of the way', async () => {
    const target = await script({ body: 'there' });
    const { url } = await script(to(target.url));
    for (const req of [follow(url, via()), direct(url, via({ maxRedirects: 1 }))].map((each) =>
      outcome(each),
    )) {
      const { res, text } = await req;
      assert.deepEqual([text, res.url], ['there', target.url]);
      assert.deepEqual(res.request.redirects, [
        { statusCode: inNode ? 302 : 'browser', redirectUri: target.url },
      ]);
    }
  });

  for (const [status, method, becomes] of [
    [301, 'POST', 'GET'],
    [302, 'POST', 'GET'],
    [303, 'PUT', 'GET'],
    [302, 'PUT', 'PUT'],
    [307, 'POST', 'POST'],
    [308, 'PATCH', 'PATCH'],
  ]) {
    it(`turn ${method} into ${becomes} on ${status}`, async () => {
      const site = await script(to('?next', status), {});
      await follow(site.url, via({ method, headers: { 'Content-Type': 'a/b' } }))
        .end('data')
        .bytes();
      const { headers, ...second } = (await site.log())[1];
      assert.include(second, { method: becomes, text: becomes === 'GET' ? '' : 'data' });
      assert.deepEqual(
        [headers['content-type'], headers['content-length']],
        becomes === 'GET' ? [undefined, undefined] : ['a/b', '4'],
      );
    });
  }

  it('keep HEAD on 303', async () => {
    const site = await script(to('?next', 303), {});
    await follow.head(site.url, via()).bytes();
    assert.equal((await site.log())[1].method, 'HEAD');
  });

  it('send a large body again if a function makes it', async () => {
    const site = await script(to('?next', 307), {});
    await follow.post(site.url, via({ body: () => chunked(pattern(2 * MiB)) })).bytes();
    assert.equal((await site.log())[1].sha256, await sha256(pattern(2 * MiB)));
  });

  it('follow the $redirect that a plugin sets, within one limit', async () => {
    const site = await script(
      { headers: { 'x-go': '?a' } },
      { headers: { 'x-go': '?b' } },
      { body: 'done' },
      { headers: { 'x-go': '?c' } },
    );
    const plugin = marking(hyperquext, (res) => {
      if (res.headers['x-go']) res.$redirect = { statusCode: 'x-go', redirectUri: res.headers['x-go'] };
    });
    const request = decorators.hyperquextDirect(devcorators.redirector(plugin));
    assert.equal(await request(site.url, via({ maxRedirects: 2 })).text(), 'done');
    await failure(request(site.url, via({ maxRedirects: 2 })), 'ETOOMANYREDIRECTS');
    assert.lengthOf(await site.log(), 6);
  });

  if (!inNode) {
    it('cannot be stopped at in a browser, which is an error', async () => {
      const { url } = await script(to('?next'), {});
      await failure(follow(url, via({ followRedirects: false })), 'EUNSUPPORTED');
    });
    return;
  }

  it('are handed over by the bare client, by hyperquextDirect without a limit, and on request', async () => {
    const { url } = await script(to('?next'));
    const requests = [
      hyperquext(url, via()),
      direct(url, via()),
      follow(url, via({ followRedirects: false })),
      direct.delete(url, via({ maxRedirects: 5 })),
    ];
    for (const { res } of await Promise.all(requests.map((req) => outcome(req))))
      assert.equal(res.statusCode, 302);
  });

  it('are followed exactly maxRedirects times', async () => {
    const hops = [to('?1'), to('?2'), to('?3'), { body: 'end' }];
    const statuses = [];
    const req = direct((await script(...hops)).url, via({ maxRedirects: 3 })).on('redirect', (res) =>
      statuses.push(res.statusCode),
    );
    assert.deepEqual([await req.text(), statuses], ['end', [302, 302, 302]]);
    const error = await failure(
      direct((await script(...hops)).url, via({ maxRedirects: 2 })),
      'ETOOMANYREDIRECTS',
    );
    assert.include(error.message, 'max redirects');
    assert.lengthOf(error.redirects, 2);
  });

  it('percent-encode each raw byte of Location once', async () => {
    const site = await script(to("?a=\xc3\xa9&b=\xe9&c=%C3%A9'"), {});
    await follow(site.url, via()).bytes();
    assert.match((await site.log())[1].url, /\?a=%C3%A9&b=%E9&c=%C3%A9'$/);
  });

  for (const location of ['http://[bad', 'file:///etc/hosts', 'javascript:1', 'http://']) {
    it(`fail plainly on the Location ${location}`, async () => {
      await failure(follow((await script(to(location))).url, via()), 'EREDIRECT');
    });
  }

  it('leave credentials on their origin, for good', async () => {
    const home = await script({});
    const away = await script(to(home.url));
    const start = await script(to('?same'), to(away.otherUrl));
    // Over TLS, the name must be one that the certificate has.
    const host = transport === 'http2' ? 'target.test' : 'named.test';
    const headers = { Cookie: 'a=1', Host: host, 'X-Other': 'goes' };
    await follow(start.url.replace('//', '//me:pw@'), via({ headers })).bytes();
    assert.include((await start.log())[1].headers, {
      authorization: 'Basic bWU6cHc=',
      cookie: 'a=1',
      host,
    });
    for (const [{ headers: got }] of [await away.log(), await home.log()]) {
      assert.deepEqual([got.authorization, got.cookie, got['x-other']], [undefined, undefined, 'goes']);
      assert.match(got.host, /^127/);
    }
  });

  it('carry the headers that allowRedirectHeaders names', async () => {
    const away = await script({});
    const { url } = await script(to(away.otherUrl));
    await follow(
      url,
      via({ headers: { authorization: 't', cookie: 'c=1' }, allowRedirectHeaders: ['Authorization'] }),
    ).bytes();
    const [{ headers }] = await away.log();
    assert.deepEqual([headers.authorization, headers.cookie], ['t', undefined]);
  });

  it('never send an empty body in place of one that cannot be replayed', async () => {
    const site = await script(to('?next', 307));
    await failure(
      follow.post(site.url, via({ body: chunked(pattern(MiB), pattern(MiB)) })),
      'ENOTREPLAYABLE',
    );
    assert.lengthOf(await site.log(), 1);
  });

  it('do not wait on the body of a redirect', async () => {
    const site = await script(to('?next', 302, { size: 1000, stallAfter: 10 }), { body: 'on' });
    assert.equal(await follow(site.url, via()).text(), 'on');
    await disconnected(site);
  });
});
