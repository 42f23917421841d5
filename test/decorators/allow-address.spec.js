import http from 'node:http';
import { assert } from 'chai';
import hyperquext, { createResponse, devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { allowAddress } from 'hyperquext/decorators';
import { request } from 'hyperquext/decorquest';
import { failure, via } from '../support/portable.js';
import { socksProxy } from '../support/proxies.js';
import { lookup, serve } from '../support/servers.js';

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
