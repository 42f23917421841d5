import { assert } from 'chai';
import cookiejar from 'cookiejar';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { cookies, followRedirects } from 'hyperquext/decorators';
import { cookiequest, disableGlobalAgent, request } from 'hyperquext/decorquest';
import { CookieJar } from 'tough-cookie';
import { sleep, via } from '../support/portable.js';
import { lookup, serve } from '../support/servers.js';

/** Sets the cookies in `set`, redirects to `to`, and answers with the cookies it got. */
async function site() {
  const { port } = await serve((req, res) => {
    const query = new URL(req.url, 'http://a').searchParams;
    res.writeHead(query.has('to') ? 302 : 200, {
      'set-cookie': query.getAll('set'),
      location: query.get('to') ?? '',
    });
    res.end(Buffer.from(req.headers.cookie ?? ''));
  });
  return (host = 'a.test', path = '/') => `http://${host}:${port}${path}`;
}

const levels = {
  cookies: () => [followRedirects(cookies(hyperquext)), via({ lookup })],
  cookiequest: () => [
    followRedirects(hyperquext),
    { lookup, basequest: cookiequest(via().basequest ?? disableGlobalAgent(request)) },
  ],
};
const jars = {
  'its own jar': () => true,
  'a tough-cookie jar': () => new CookieJar(),
  'a cookiejar jar': () => new cookiejar.CookieJar(),
};

async function visitor(build, createJar) {
  const [client, options] = build();
  const jar = createJar();
  return {
    at: await site(),
    get: (url, query, more) => client(url, { ...options, jar, query, ...more }).text(),
  };
}

for (const [level, build] of Object.entries(levels)) {
  for (const [kind, createJar] of Object.entries(jars)) {
    describe(`${level} with ${kind}`, () => {
      let at, get;
      beforeEach(async () => ({ at, get } = await visitor(build, createJar)));

      it('has a cookie for the next hop, and a bad one spoils nothing', async () => {
        assert.equal(
          await get(at(), {
            set: ['a=1', '=;;', 'x=1; Domain=other.test', 'y=1; Domain=test', 'b=2'],
            to: '/',
          }),
          'a=1; b=2',
        );
        assert.equal(await get(at('other.test')), '');
      });

      it('keeps to host, domain, path and Secure', async () => {
        await get(at('www.a.test'), {
          set: ['host=1', 'wide=1; Domain=a.test', 'deep=1; Path=/deep', 'safe=1; Secure'],
        });
        assert.equal(await get(at('sub.www.a.test')), 'wide=1');
        assert.sameMembers((await get(at('www.a.test', '/deep/x'))).split('; '), [
          'host=1',
          'wide=1',
          'deep=1',
        ]);
        assert.equal(await get(at('www.a.test'), { to: at('b.test') }), '');
      });

      it('forgets a cookie that is expired', async () => {
        await get(at(), { set: ['a=1', 'b=2; Max-Age=100'] });
        assert.equal(await get(at(), { set: 'a=; Max-Age=0', to: '/' }), 'b=2');
      });

      it('keeps every byte, and an escaped path', async () => {
        await get(at(), { set: 'c\xc3\xa0=citt\xc3\xa0; Path=/team%20site' });
        assert.equal(await get(at('a.test', '/team%20site/x')), 'c\xc3\xa0=citt\xc3\xa0');
      });

      it("adds to the caller's Cookie, and never mixes jars", async () => {
        await get(at(), { set: ['a=1', 'b=2'] });
        assert.equal(await get(at(), {}, { headers: { cookie: 'b=mine' } }), 'b=mine; a=1');
        assert.equal(await get(at(), {}, { jar: new CookieJar() }), '');
        assert.equal(await get(at(), {}, { jar: false }), '');
      });
    });
  }
}

describe('every jar, at each level', () => {
  it('counts Max-Age from when it was set', async () => {
    async function check([level, build], [kind, createJar]) {
      const { at, get } = await visitor(build, createJar);
      await get(at(), { set: 'a=1; Max-Age=1' });
      const sent = [];
      for (let count = 0; count < 3; count++) sent.push(await sleep(count ? 600 : 0).then(() => get(at())));
      assert.deepEqual(sent, ['a=1', 'a=1', ''], `${level} with ${kind}`);
    }
    await Promise.all(
      Object.entries(levels).flatMap((level) => Object.entries(jars).map((jar) => check(level, jar))),
    );
  });
});

describe('the jar of a client', () => {
  it('sends what the caller put into it for an escaped path', async () => {
    const [url, jar] = [(await site())('a.test', '/team%20site/x'), new CookieJar()];
    await jar.setCookie('a=1', url);
    assert.equal(await createClient(via({ jar, lookup }))(url).text(), 'a=1');
  });

  it('is shared with those extended from it, unless they ask for their own', async () => {
    const url = (await site())();
    const client = createClient(via({ jar: true, lookup }));
    await client(url, { query: { set: 'a=1' } }).text();
    const others = [
      client.extend({}),
      client.extend({ jar: true }),
      createClient(via({ jar: true, lookup })),
    ];
    assert.deepEqual(await Promise.all(others.map((other) => other(url).text())), ['a=1', '', '']);
  });
});
