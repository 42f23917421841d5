import { createHash } from 'node:crypto';
import http from 'node:http';
import { mock } from 'node:test';
import { assert } from 'chai';
import hyperquext, { createResponse, devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { allowAddress, robots } from 'hyperquext/decorators';
import { request } from 'hyperquext/decorquest';
import { failure, outcome, script, sleep, via } from './portable/support.js';
import { httpProxy, socksProxy } from './support/proxies.js';
import { afterTest, closedPort, lookup, serve, serveRaw } from './support/servers.js';

const ok = (req, res) => res.end('ok');
const codeOf = (req) =>
  req.text().then(
    () => 'ok',
    (error) => error.code,
  );
const answering = (answers) => {
  const resolver = (name, options, found) =>
    setImmediate(
      found,
      null,
      answers[Math.min(resolver.calls++, answers.length - 1)].map((address) => ({ address, family: 4 })),
    );
  return Object.assign(resolver, { calls: 0 });
};

describe('allowAddress', () => {
  it("knows which addresses are 'public'", async () => {
    // Nothing is dialled: a mock answers whatever is let through.
    const judge = allowAddress(devcorators.intercept(() => createResponse())(hyperquext));
    const special =
      '0.0.0.0 10.1.2.3 100.64.0.1 127.1 0x7f000001 2130706433 169.254.0.1 172.31.255.255 192.0.2.1 192.168.0.1 198.19.0.1 224.0.0.1 255.255.255.255 ' +
      '[::] [::1] [::7f00:1] [::ffff:127.0.0.1] [::ffff:a00:1] [64:ff9b::a00:1] [2002:7f00:1::] [2001::1] [2001:db8::1] [fc00::1] [fe80::1] [ff02::1]';
    const open =
      '9.255.255.255 11.0.0.0 100.63.255.255 172.32.0.0 223.255.255.255 [::ffff:b00:1] [64:ff9b::b00:1] [2600::1]';
    for (const [hosts, expected] of [
      [special, 'EADDRBLOCKED'],
      [open, 'ok'],
    ])
      for (const host of hosts.split(' '))
        assert.equal(await codeOf(judge(`http://${host}/`, { allowAddress: 'public' })), expected, host);
  });

  it('is not got past by a name, a pooled socket, a cached response or a socketPath', async () => {
    const server = await serve((req, res) => res.setHeader('cache-control', 'max-age=60').end());
    const client = createClient(via({ lookup, cache: 'memory' }));
    for (const url of [server.url, `http://target.test:${server.port}`]) {
      await client(url).text();
      for (const more of [{}, { dnsCache: true }, { basequest: request, keepAlive: false }])
        await failure(client(url, { ...more, allowAddress: 'public' }), 'EADDRBLOCKED');
    }
    await failure(client(server.url, { allowAddress: () => true, socketPath: '/none' }), 'EADDRBLOCKED');
    await failure(client(server.url, { allowAddress: async () => false }), 'EADDRBLOCKED');
    assert.equal(server.accepted, 2);
  });

  it('judges each hop, and dials only the address that it judged', async () => {
    const inner = await serve(ok);
    const outer = await serve(
      (req, res) => res.writeHead(req.url === '/' ? 200 : 302, { location: inner.url }).end('outer'),
      { host: '127.0.0.2' },
    );
    const resolver = answering([['127.0.0.1', '127.0.0.2'], ['127.0.0.1']]);
    const client = createClient(
      via({ allowAddress: (address) => address === '127.0.0.2', lookup: resolver, keepAlive: false }),
    );
    assert.equal(await client(`http://target.test:${outer.port}`).text(), 'outer');
    await failure(client(`http://target.test:${inner.port}`), 'EADDRBLOCKED');
    await failure(client(`${outer.url}/away`), 'EADDRBLOCKED');
    assert.equal(inner.accepted, 0);
  });

  it('judges what a socks5 proxy is asked for, and is refused where it cannot be honoured', async () => {
    const [server, proxy] = [await serve(ok), await socksProxy()];
    const send = (options) =>
      createClient(via({ lookup, allowAddress: 'public' }))(`http://target.test:${server.port}`, options);
    await failure(send({ proxy: `socks5://me:p%40ss@127.0.0.1:${proxy.port}` }), 'EADDRBLOCKED');
    for (const options of [
      { proxy: proxy.url },
      { proxy: [`socks5h://127.0.0.1:${proxy.port}`] },
      { agent: new http.Agent() },
      { basequest: (hop) => request(hop) },
    ])
      await failure(send(options), 'EUNSUPPORTED');
    await failure(hyperquext(server.url, via({ allowAddress: 'public' })), 'EUNSUPPORTED');
    assert.equal(server.accepted, 0);
  });
});

describe('a list of proxies', () => {
  it('is taken in turn, and the response says which was used', async () => {
    const [{ url }, proxies] = [
      await serve(ok),
      [await httpProxy(), await httpProxy()].map((proxy) => proxy.url),
    ];
    const client = createClient(via({ proxy: proxies.map((proxy) => proxy.replace('//', '//me:s3cret@')) }));
    for (let turn = 0; turn < 4; turn++)
      assert.equal((await outcome(client(url))).res.proxy, proxies[turn % 2]);
  });

  it('rests one that fails for a growing time, and never goes direct', async () => {
    const [target, good, refusing] = [await serve(ok), await httpProxy(), await httpProxy({ refuse: 407 })];
    const dead = `127.0.0.1:${await closedPort()}`;
    const client = createClient(via({ proxy: [dead, refusing.url, good.url], retry: false }));
    for (const [pause, tries] of [
      [0, 1],
      [0, 1],
      [1100, 2],
      [1100, 2],
    ]) {
      await sleep(pause);
      for (let count = 0; count < 3; count++) await client.post(target.url, { body: 'x' }).text();
      assert.lengthOf(refusing.seen, tries);
    }
    const before = target.accepted;
    for (const proxy of [[dead, refusing.url], []]) await failure(client(target.url, { proxy }), 'EPROXY');
    assert.equal(target.accepted, before);
  });

  it('is not used up by a target that is down', async () => {
    const [{ url }, proxy] = [await serve(ok), await socksProxy()];
    const client = createClient(via({ proxy: [`socks5://me:p%40ss@127.0.0.1:${proxy.port}`], retry: false }));
    await failure(client((await serveRaw((socket) => socket.resume().end())).url));
    assert.equal(await client(url).text(), 'ok');
  });

  it('can be a function, which is asked for each attempt', async () => {
    const [{ url }, proxy, asked] = [await script({ status: 503 }, {}), await httpProxy(), []];
    await createClient(via({ retryDelay: 0 }))(url, {
      session: 7,
      proxy: async ({ session }) => asked.push(session) && proxy.url,
    }).text();
    assert.deepEqual([asked, proxy.seen.length], [[7, 7], 2]);
    await failure(createClient(via())(url, { proxy() {} }), 'EINVAL');
  });
});

describe('robots', () => {
  async function site(answer) {
    const asked = [];
    const { url } = await serve((req, res) => {
      asked.push(req.url);
      if (req.url.startsWith('/robots')) answer(res, req);
      else res.writeHead(req.url === '/moved' ? 302 : 200, { location: '/private' }).end();
    });
    const client = createClient(via({ baseUrl: url, robots: true, retry: false }));
    return {
      asked,
      client,
      codes: (paths, options) => Promise.all(paths.map((path) => codeOf(client(path, options)))),
    };
  }
  const RULES =
    'User-agent: *\nDisallow: /\n\nUser-agent: hyperquext\nDisallow: /private\nAllow: /private/open$\nDisallow: /café\nDisallow: /%7Eada\nDisallow: /*?q=a|b\n';

  it('is fetched once, outlives an abort, and is obeyed on every hop for our token', async () => {
    const { asked, client, codes } = await site((res) => setTimeout(() => res.end(`\ufeff${RULES}`), 30));
    const first = client('/first');
    await sleep(10);
    first.abort();
    assert.deepEqual(await codes(['/', '/private/open']), ['ok', 'ok']);
    assert.deepEqual(
      await codes(['/private', '/moved', '/caf%c3%a9', '/~ada', '/%70rivate', '/x?q=a%7Cb']),
      Array(6).fill('EROBOTS'),
    );
    for (const options of [
      { robots: 'other' },
      { headers: { 'user-agent': 'Mozilla/5.0 (compatible; Other/1)' } },
    ])
      assert.deepEqual(await codes(['/'], options), ['EROBOTS']);
    assert.sameMembers(asked, ['/robots.txt', '/', '/private/open', '/moved']);
  });

  it("follows the RFC's rules for a missing, failing, redirected or oversized file", async () => {
    for (const [answer, expected] of [
      [(res) => res.writeHead(404).end(RULES), 'ok'],
      [(res) => res.writeHead(403).end(), 'ok'],
      [(res) => res.writeHead(503).end(), 'EROBOTS'],
      [(res) => res.destroy(), 'EROBOTS'],
      [
        (res, req) =>
          req.url.length < 16 ? res.writeHead(301, { location: `${req.url}x` }).end() : res.end(RULES),
        'EROBOTS',
      ],
      [(res, req) => res.writeHead(301, { location: `${req.url}x` }).end(), 'ok'],
      [(res) => res.write(RULES + '#\n'.repeat(300_000)), 'EROBOTS'],
      [(res) => res.end('#\n'.repeat(300_000) + RULES), 'ok'],
      [(res) => res.end(Buffer.from(`\ufeff${RULES}`, 'utf16le')), 'EROBOTS'],
    ])
      assert.deepEqual(await (await site(answer)).codes(['/private']), [expected], String(answer));
  });

  it('is kept for a day', async () => {
    let fetched = 0;
    const send = robots(
      devcorators.intercept(({ path }) =>
        createResponse({ body: String((fetched += path === '/robots.txt')) }),
      )(hyperquext),
    );
    let now = Date.now();
    afterTest(
      (
        (clock) => () =>
          clock.mock.restore()
      )(mock.method(Date, 'now', () => now)),
    );
    for (const [hours, expected] of [
      [0, '1'],
      [23, '1'],
      [2, '2'],
    ]) {
      now += hours * 3_600_000;
      assert.equal(await send('http://site.test/', { robots: true }).text(), expected);
    }
  });

  it('paces the origin by Crawl-delay', async () => {
    const { codes } = await site((res) => res.end('User-agent: *\nCrawl-delay: 0.1\n'));
    const startedAt = performance.now();
    await codes(['/1', '/2', '/3', '/4']);
    assert.isAbove(performance.now() - startedAt, 290);
  });
});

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

describe('dnsCache', () => {
  it('shares a lookup, and keeps its answer for as long as it is told', async () => {
    const [{ port }, resolver] = [await serve(ok), answering([['127.0.0.1']])];
    const client = createClient(
      via({ baseUrl: `http://target.test:${port}`, lookup: resolver, dnsCache: 500, keepAlive: false }),
    );
    for (const [pause, calls] of [
      [0, 1],
      [0, 1],
      [550, 2],
    ]) {
      await sleep(pause);
      await Promise.all([1, 2, 3].map(() => client('/').text()));
      assert.equal(resolver.calls, calls);
    }
    assert.equal(await createClient(via({ dnsCache: true }))(`http://localhost:${port}`).text(), 'ok');
  });

  it('forgets an answer whose addresses all fail', async () => {
    const lookup = answering([['127.0.0.2', '127.0.0.3'], ['127.0.0.1']]);
    assert.equal(
      await createClient(via({ lookup, dnsCache: true, retryDelay: 0 }))(
        `http://target.test:${(await serve(ok)).port}`,
      ).text(),
      'ok',
    );
  });
});
