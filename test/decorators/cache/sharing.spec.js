// Who is served whose response.
import http from 'node:http';
import https from 'node:https';
import tls from 'node:tls';
import { assert } from 'chai';
import hyperquext, { devcorators, helpers } from 'hyperquext';
import { disableGlobalAgent, request, timeoutquest } from 'hyperquext/decorquest';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { undiciRequest } from 'hyperquext/undici';
import { Agent } from 'undici';
import { failure, script } from '../../support/portable.js';
import { cached, FRESH, isHit } from '../../support/caches.js';
import { certificates } from '../../support/certificates.js';
import { httpProxy } from '../../support/proxies.js';
import { serve, serveTls } from '../../support/servers.js';

describe('callers of one cache', () => {
  const { server, client: identity } = certificates();
  const ca = server.cert;
  const authorise = (options) => helpers.withHeaders(options, { authorization: 'Bearer ada' });
  const WAYS = {
    'agent: { https }': () => ({
      basequest: request,
      agent: { https: new https.Agent({ ca, ...identity }) },
    }),
    'an agent of its own kind': () => ({
      basequest: request,
      agent: new (class extends https.Agent {
        createConnection(options) {
          return tls.connect({ ...options, ...identity });
        }
      })(),
    }),
    'a dispatcher': () => ({
      ca: null,
      basequest: undiciRequest({ dispatcher: new Agent({ connect: { ca, ...identity } }) }),
    }),
    secureContext: () => ({ secureContext: tls.createSecureContext({ ca, ...identity }) }),
    'a basequest that adds a header': () => ({
      basequest: (options) => disableGlobalAgent(request)(authorise(options)),
    }),
    'a basequest that adds a certificate': () => ({
      basequest: (options) => disableGlobalAgent(request)({ ...options, ...identity }),
    }),
    'a header of its own': () => ({ headers: { 'X-Customer': 'ada' } }),
    'a header of any name': () => ({ headers: { Shop: 'ada' } }),
  };
  const whoAsks = () =>
    serveTls(
      ({ socket, headers }, res) =>
        res
          .setHeader('cache-control', 'private, max-age=600')
          .end(
            socket.authorized || headers.authorization || headers['x-customer'] || headers.shop
              ? 'ada'
              : 'anyone',
          ),
      { ca: identity.cert, requestCert: true, rejectUnauthorized: false },
    );

  for (const [name, make] of Object.entries(WAYS)) {
    it(`are kept apart when a credential comes by ${name}`, async () => {
      const [{ url }, client, ada] = [await whoAsks(), cached(), make()];
      const ask = (options) =>
        client(url, {
          ...(options.ca === null ? { basequest: options.basequest } : { ca, ...options }),
        }).text();
      assert.deepEqual(
        [await ask(ada), await ask({}), await ask(ada), await ask({})],
        ['ada', 'anyone', 'ada', 'anyone'],
      );
    });
  }

  it('are not served what was fetched with a header that was added later', async () => {
    const { url } = await whoAsks();
    const later = devcorators.intercept((options, next) =>
      next(helpers.withHeaders(options, { 'x-customer': 'ada' })),
    );
    for (const send of [
      (client) => client(url).on('request', (sent) => sent.setHeader('authorization', 'ada')),
      (client) => client.use(later, { inside: 'cache' })(url),
    ]) {
      const client = cached({ ca });
      assert.deepEqual([await send(client).text(), await client(url).text()], ['ada', 'anyone']);
    }
  });

  it('are kept apart by how they verify, and by their proxy', async () => {
    const [{ url }, client] = [await whoAsks(), cached()];
    await client(url, { rejectUnauthorized: false }).text();
    await failure(client(url), 'DEPTH_ZERO_SELF_SIGNED_CERT');
    const proxies = [false, (await httpProxy()).url, (await httpProxy()).url];
    for (const expected of [false, true])
      for (const proxy of proxies) assert.equal(await isHit(client(url, { ca, proxy })), expected);
  });

  it('get hits across our own transports and plain agents', async () => {
    const [{ url }, client] = [await script({ headers: FRESH }), cached()];
    await client(url).text();
    for (const options of [
      { basequest: undiciRequest() },
      { basequest: timeoutquest(request) },
      { basequest: request, agent: new http.Agent() },
    ])
      assert.isTrue(await isHit(client(url, options)));
  });

  it('follow the rules of a shared cache behind the reverse proxy', async () => {
    const authorization = 'Bearer same';
    for (const [headers, asked, requests] of [
      [{ 'cache-control': 'max-age=600' }, {}, 1],
      [{ 'cache-control': 'private, max-age=600' }, {}, 2],
      [{ 'cache-control': 'max-age=600, s-maxage=0' }, {}, 2],
      [{ 'cache-control': 'max-age=0, s-maxage=600' }, {}, 1],
      [{ 'cache-control': 'max-age=600', 'set-cookie': 'a=1' }, {}, 2],
      [{ 'cache-control': 'max-age=600' }, { authorization }, 2],
      [{ 'cache-control': 'public, max-age=600' }, { authorization }, 1],
      [{ 'cache-control': 'max-age=1, proxy-revalidate', age: 5 }, { 'cache-control': 'max-stale' }, 2],
    ]) {
      const site = await script({ headers });
      const front = await serve(reverseProxy(site.url, { request: cached() }).handler());
      for (let count = 0; count < 2; count++) await hyperquext(front.url, { headers: asked }).text();
      assert.lengthOf(await site.log(), requests, headers['cache-control']);
    }
  });
});
