import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { inspect } from 'node:util';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { disableGlobalAgent, proxyquest, request, tunnelquest } from 'hyperquext/decorquest';
import { eventually, failure, outcome, socketsSettle, via } from '../../support/portable.js';
import { certificates } from '../../support/certificates.js';
import { inChild, printedBy } from '../../support/child.js';
import { httpProxy, socksProxy } from '../../support/proxies.js';
import {
  afterTest,
  closedPort,
  lookup,
  scratchFolder,
  serve,
  serveRaw,
  serveTls,
  setEnvironment,
  warnings,
} from '../../support/servers.js';

const basequest = tunnelquest(proxyquest(via().basequest ?? disableGlobalAgent(request)));
const get = (url, options) => hyperquext(url, { basequest, ca: certificates().server.cert, ...options });
const describeRequest = (req, res) =>
  res.end(JSON.stringify({ url: req.url, servername: req.socket.servername, ...req.headers }));
const withLogin = (url) => url.replace('//', '//me:p%40ss@');
const LOGIN = `Basic ${btoa('me:p@ss')}`;

describe('proxies', () => {
  for (const secure of [false, true]) {
    describe(secure ? 'over https' : 'over http', () => {
      it('are given the whole URL of an http target', async () => {
        const [proxy, { port }] = [await httpProxy({ secure }), await serve(describeRequest)];
        const url = `http://target.test:${port}/a?b=%2f`;
        assert.include(await get(url, { proxy: withLogin(proxy.url) }).json(), {
          url: '/a?b=%2f',
          host: `target.test:${port}`,
        });
        assert.deepEqual([proxy.seen[0].url, proxy.seen[0].headers['proxy-authorization']], [url, LOGIN]);
      });

      it('tunnel to an https target, and each party sees only its own credentials', async () => {
        const [proxy, { port }] = [await httpProxy({ secure }), await serveTls(describeRequest)];
        const url = `https://target.test:${port}/`;
        for (const options of [
          { proxy: withLogin(proxy.url), headers: { cookie: 'c=1' } },
          { proxy: proxy.url, headers: { cookie: 'c=1', 'Proxy-Authorization': LOGIN } },
        ]) {
          const got = await get(url, { auth: 'a:b', keepAlive: false, ...options }).json();
          assert.include(got, { authorization: 'Basic YTpi', cookie: 'c=1', servername: 'target.test' });
          assert.notProperty(got, 'proxy-authorization');
          const { method, headers } = proxy.seen.at(-1);
          assert.deepEqual(
            [method, headers],
            [
              'CONNECT',
              { host: `target.test:${port}`, connection: 'keep-alive', 'proxy-authorization': LOGIN },
            ],
          );
        }
        await eventually(() => proxy.sockets.size === 0);
      });
    });
  }

  it("leave TLS to be checked against the target with the caller's ca", async () => {
    const [proxy, { port }] = [await httpProxy(), await serveTls(describeRequest)];
    await failure(
      get(`https://target.test:${port}`, { proxy: proxy.url, ca: undefined }),
      'DEPTH_ZERO_SELF_SIGNED_CERT',
    );
    // The certificate is good for the proxy's address, which must not count.
    for (const host of ['other.test', '127.0.0.9', '[::1]'])
      await failure(get(`https://${host}:${port}`, { proxy: proxy.url }), 'ERR_TLS_CERT_ALTNAME_INVALID');
    assert.equal(proxy.seen.at(-1).url, `[::1]:${port}`);
  });

  it('have their tunnels reused under keepAlive, for the same credentials only', async () => {
    const [proxy, { port }] = [await httpProxy(), await serveTls(describeRequest)];
    for (const address of [proxy.url, proxy.url, proxy.url, withLogin(proxy.url)]) {
      await get(`https://target.test:${port}`, { proxy: address, keepAlive: true }).json();
      await socketsSettle();
    }
    assert.lengthOf(proxy.seen, 2);
  });

  for (const [scheme, status] of [
    ['https', 403],
    ['https', 407],
    ['http', 407],
  ]) {
    it(`that refuse ${scheme} with ${status} give an error, not a response`, async () => {
      const proxy = await httpProxy({ refuse: status });
      const { events, error } = await outcome(
        get(`${scheme}://target.test/`, { proxy: withLogin(proxy.url) }),
      );
      assert.deepEqual([events, error.code, error.statusCode], [['error', 'close'], 'EPROXY', status]);
      assert.include(error.message, String(status));
      assert.notMatch(inspect(error), /p(@|%40)ss/);
    });
  }

  for (const scheme of ['http', 'socks5h']) {
    it(`that stay silent are reached by the connect timeout and by abort (${scheme})`, async () => {
      const silent = await serveRaw((socket) => socket.resume());
      const proxy = `${scheme}://127.0.0.1:${silent.port}`;
      assert.equal(
        (await failure(get('https://target.test/', { proxy, timeout: { connect: 100 } }), 'ETIMEDOUT')).phase,
        'connect',
      );
      await eventually(() => silent.sockets.size === 0);
      const req = get('https://target.test/', { proxy });
      await eventually(() => silent.sockets.size === 1);
      req.abort();
      await eventually(() => silent.sockets.size === 0);
    });
  }

  it('are not gone around by a client that cannot use them', async () => {
    const server = await serve(describeRequest);
    const error = await failure(hyperquext(server.url, { proxy: withLogin(server.url) }), 'EUNSUPPORTED');
    assert.include(error.message, 'proxyquest');
    assert.equal(server.accepted, 0);
  });

  it('that are down, or are none, give one error', async () => {
    await failure(get('https://target.test/', { proxy: `127.0.0.1:${await closedPort()}` }), 'ECONNREFUSED');
    await failure(get('https://target.test/', { proxy: 'ftp://127.0.0.1' }), 'EUNSUPPORTED');
    assert.notInclude(
      inspect(await failure(get('http://target.test/', { proxy: 'http://me:s3cret@[' }), 'EINVAL')),
      's3cret',
    );
  });

  it('speak SOCKS5, resolving the name here or, with socks5h, there', async () => {
    const proxy = await socksProxy();
    for (const [scheme, { port }] of [
      ['http', await serve(describeRequest)],
      ['https', await serveTls(describeRequest)],
    ]) {
      for (const socks of ['socks5', 'socks5h']) {
        const got = await get(`${scheme}://target.test:${port}/x`, {
          proxy: withLogin(`${socks}://127.0.0.1:${proxy.port}`),
          lookup,
        }).json();
        assert.deepEqual([got.url, got['proxy-authorization']], ['/x', undefined]);
      }
    }
    assert.deepEqual(proxy.seen, ['127.0.0.1', 'target.test', '127.0.0.1', 'target.test']);
    const error = await failure(
      get('http://target.test/', { proxy: `socks5h://me:s3cret@127.0.0.1:${proxy.port}` }),
      'EPROXY',
    );
    assert.notInclude(inspect(error, { depth: 9 }), 's3cret');
  });

  it('let go of the sockets of SOCKS tunnels', async () => {
    const [proxy, { port }] = [await socksProxy(), await serve(describeRequest)];
    const held = await printedBy(`import net from 'node:net';
      const [sockets, { connect }] = [[], net];
      net.connect = (...args) => sockets[sockets.push(new WeakRef(connect(...args))) - 1].deref();
      const client = createClient(via({ keepAlive: false, proxy: '${withLogin(`socks5h://127.0.0.1:${proxy.port}`)}' }));
      for (let count = 0; count < 30; count++) await client('http://target.test:${port}').text();
      await new Promise((go) => setTimeout(go, 100));
      gc();
      console.log(JSON.stringify([sockets.length, sockets.filter((socket) => socket.deref()).length]));`);
    assert.equal(JSON.parse(held)[0], 30);
    assert.isBelow(JSON.parse(held)[1], 4);
  });

  it('are not gone around beside an agent, or without a word by half of the decorators', async () => {
    const [server, heard] = [await serveTls(describeRequest), warnings()];
    await failure(hyperquext(server.url, { proxy: '127.0.0.1:1', agent: new https.Agent() }), 'EUNSUPPORTED');
    assert.equal(server.accepted, 0);
    await get(server.url, {
      proxy: '127.0.0.1:1',
      basequest: proxyquest(disableGlobalAgent(request)),
    }).json();
    assert.match(heard.join(), /went direct/);
  });

  it('take only the options of an agent into a tunnel, and no client certificate for themselves', async () => {
    const { server, client } = certificates();
    const proxy = await httpProxy({ secure: true, requestCert: true });
    const { port } = await serveTls((req, res) => res.end(String(req.socket.authorized)), {
      ca: client.cert,
      requestCert: true,
    });
    const agent = new https.Agent({ ca: server.cert, ...client });
    assert.equal(
      await get(`https://target.test:${port}`, { proxy: proxy.url, ca: undefined, agent }).text(),
      'true',
    );
    assert.deepEqual([proxy.seen[0].shown, Object.keys(agent.sockets)], [false, []]);
  });

  it('over https have their own certificate checked', async () => {
    const [proxy, { url }] = [await httpProxy({ secure: true }), await serveTls(describeRequest)];
    await failure(get(url, { proxy: proxy.url, ca: undefined }), 'DEPTH_ZERO_SELF_SIGNED_CERT');
    assert.isEmpty(proxy.seen);
    await get(url, { proxy: proxy.url, ca: undefined, rejectUnauthorized: false }).json();
  });

  it('work under nock, for what it mocks and what it lets through', async () => {
    const [proxy, { url }] = [await httpProxy(), await serveTls((req, res) => res.end('real'))];
    const printed = await printedBy(`import nock from 'nock';
      const client = createClient({ proxy: '${proxy.url}', rejectUnauthorized: false });
      for (const origin of ['http://api.test', 'https://api.test']) nock(origin).get('/').reply(200, 'mock');
      console.log(await client('http://api.test/').text(), await client('https://api.test/').text(), await client('${url}').text());`);
    assert.deepEqual([printed, proxy.seen.length], ['mock mock real', 1]);
  });

  describe('from the environment', () => {
    const client = (options) =>
      createClient(via({ lookup, ca: certificates().server.cert, retry: false, ...options }));

    it('are chosen again when a redirect changes the scheme', async () => {
      const [plain, secure, target] = [await httpProxy(), await httpProxy(), await serveTls(describeRequest)];
      const start = await serve((req, res) =>
        res.writeHead(302, { location: `https://target.test:${target.port}/` }).end(),
      );
      setEnvironment({ http_proxy: plain.url, ALL_PROXY: secure.url });
      await client()(`http://target.test:${start.port}/`).json();
      assert.deepEqual(
        [plain, secure].map(({ seen }) => seen.map(({ method }) => method)),
        [['GET'], ['CONNECT']],
      );
    });

    it('are passed over for loopback, on `proxy: false`, and by NO_PROXY', async () => {
      const [proxy, { port }] = [await httpProxy(), await serve(describeRequest)];
      setEnvironment({
        HTTP_PROXY: proxy.url,
        NO_PROXY: `.Example.com, *.wild.test bare.test,port.test:${port},wrong.test:1`,
      });
      const direct = [
        'localhost',
        '127.0.0.1',
        'example.com',
        'a.b.EXAMPLE.com',
        'a.b.wild.test',
        'x.bare.test',
        'port.test',
      ];
      const proxied = ['notexample.com', 'example.com.test', 'wrong.test'];
      for (const host of [...direct, ...proxied]) await client()(`http://${host}:${port}/`).json();
      await client({ proxy: false })(`http://target.test:${port}/`).json();
      assert.deepEqual(
        proxy.seen.map(({ url }) => new URL(url).hostname),
        proxied,
      );
    });

    it('keep Proxy-Authorization from a host that is reached directly', async () => {
      const [proxy, target] = [await httpProxy(), await serve(describeRequest)];
      const start = await serve((req, res) =>
        res.writeHead(302, { location: `http://direct.test:${target.port}` }).end(),
      );
      setEnvironment({ http_proxy: proxy.url, no_proxy: 'direct.test' });
      const options = { headers: { 'Proxy-Authorization': LOGIN }, lookup, maxRedirects: 1 };
      for (const send of [client(), hyperquext.decorators.hyperquextDirect(hyperquext)])
        assert.notProperty(
          await send(`http://target.test:${start.port}`, options).json(),
          'proxy-authorization',
        );
      assert.equal(proxy.seen[0].headers['proxy-authorization'], LOGIN);
    });

    it('are read in lower case first, and not from HTTP_PROXY under CGI or past `*`', async () => {
      const [lower, upper, { port }] = [await httpProxy(), await httpProxy(), await serve(describeRequest)];
      for (const variables of [
        { http_proxy: lower.url, HTTP_PROXY: upper.url },
        { http_proxy: '', REQUEST_METHOD: 'GET' },
        { http_proxy: lower.url, no_proxy: '*' },
      ]) {
        setEnvironment(variables);
        await client()(`http://target.test:${port}/`).json();
      }
      assert.deepEqual([lower.seen.length, upper.seen.length], [1, 0]);
    });

    it('are passed over for socketPath, and with a warning for an agent or a connection', async () => {
      const [proxy, { port }, heard] = [await httpProxy(), await serve(describeRequest), warnings()];
      const socketPath = `${await scratchFolder()}/socket`;
      const local = http.createServer(describeRequest).listen(socketPath);
      afterTest(() => local.close().closeAllConnections());
      setEnvironment({ http_proxy: proxy.url });
      for (const options of [
        { socketPath },
        { agent: new http.Agent() },
        { createConnection: () => net.connect(port, '127.0.0.1') },
      ])
        await createClient({ lookup })(`http://target.test:${port}/`, options).json();
      assert.deepEqual([proxy.seen.length, heard.length], [0, 1]);
    });

    it('are not used by the bare client, even under NODE_USE_ENV_PROXY', async () => {
      const [proxy, { url }] = [await httpProxy(), await serve(describeRequest)];
      const env = { ...process.env, http_proxy: proxy.url, NODE_USE_ENV_PROXY: '1' };
      const { code } = await inChild(`await hyperquext('${url}', via()).json()`, { env });
      assert.deepEqual([code, proxy.seen.length], [0, 0]);
    });

    it('are passed over for an address range in NO_PROXY', async () => {
      setEnvironment({ http_proxy: 'http://proxy.test:1', no_proxy: '192.0.2.128/25,2001:db8::/32' });
      const routes = [];
      // Notes where the hop would go, and sends nothing.
      const noting = ({ hostname }) => assert.fail(String(routes.push(hostname)));
      for (const host of ['192.0.2.200', '192.0.2.1', '[2001:db8::5]', '[2001:db9::5]'])
        await failure(client({ basequest: noting })(`http://${host}/`));
      assert.deepEqual(routes, ['192.0.2.200', 'proxy.test', '2001:db8::5', 'proxy.test']);
    });
  });
});
