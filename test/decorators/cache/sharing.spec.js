// Who is served whose response, and what a cache does while several requests are under way.
import http from 'node:http';
import https from 'node:https';
import tls from 'node:tls';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import hyperquext, { devcorators, helpers } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { disableGlobalAgent, request, timeoutquest } from 'hyperquext/decorquest';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { undiciRequest } from 'hyperquext/undici';
import Keyv from 'keyv';
import { Agent } from 'undici';
import {
  assertBytes,
  eventually,
  failure,
  MiB,
  outcome,
  pattern,
  script,
  seeded,
  sleep,
  via,
} from '../../support/portable.js';
import { certificates } from '../../support/certificates.js';
import { printedBy } from '../../support/child.js';
import { httpProxy } from '../../support/proxies.js';
import { scratchFolder, serve, serveRaw, serveTls } from '../../support/servers.js';

const FRESH = { 'cache-control': 'max-age=600' };
const cached = (options) =>
  createClient(via({ cache: 'memory', retry: false, throwHttpErrors: false, ...options }));
const isHit = async (req) => (await outcome(req)).res.fromCache;
const STORES = {
  memory: async () => ({ cache: 'memory' }),
  file: async () => ({ cache: 'file', cacheDir: await scratchFolder() }),
  Keyv: async () => ({ cache: new Keyv() }),
};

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

for (const [name, storeOptions] of Object.entries(STORES)) {
  describe(`a cache in ${name}`, () => {
    let client, options;
    beforeEach(async () => (client = cached((options = await storeOptions()))));

    it("does not take an answer to a range or a condition for the URL's", async () => {
      for (const [status, headers] of [
        [416, { range: 'bytes=99-' }],
        [412, { 'if-match': '"0"' }],
        [400, { range: 'odd' }],
      ]) {
        const { url } = await script({ status, headers: FRESH }, { body: 'page' });
        await client(url, { headers }).text();
        assert.equal(await client(url).text(), 'page');
      }
    });

    it('lets a newer answer displace the old, stored or not', async () => {
      for (const newer of [{ status: 404 }, { body: 'new' }, { size: MiB, headers: FRESH }]) {
        client = cached({ ...options, cacheSize: MiB });
        const { url } = await script({ body: 'old', headers: FRESH }, newer);
        await client(url).text();
        await client(url, { headers: { 'cache-control': 'no-cache' } }).bytes();
        assert.isFalse(await isHit(client(url)));
      }
    });

    it('lets an invalidation win over a GET that is under way', async () => {
      // The second client stands for another process, which only a store outside memory can have.
      for (const elsewhere of name === 'file' ? [false, true] : [false]) {
        let release;
        const { url } = await serve((req, res) => {
          if (req.method === 'PUT' || release) res.writeHead(200, FRESH).end('new');
          else release = () => res.writeHead(200, FRESH).end('old');
        });
        const slow = client(url).text();
        await eventually(() => release);
        if (elsewhere) await printedBy(`await createClient(${JSON.stringify(options)}).put('${url}').text()`);
        else await client.put(url).text();
        release();
        assert.deepEqual([await slow, await client(url).text()], ['old', 'new']);
      }
    });

    it('does not serve again what could not be decoded', async () => {
      const bodies = [gzipSync('whole').subarray(0, 12), gzipSync('whole')];
      const head = 'HTTP/1.1 200 OK\r\nCache-Control: max-age=600\r\nContent-Encoding: gzip\r\n\r\n';
      const { url } = await serveRaw((socket) =>
        socket.once('data', () => socket.end(Buffer.concat([Buffer.from(head), bodies.shift()]))),
      );
      await failure(client(url), 'EDECODE');
      assert.deepEqual([await client(url).text(), await client(url).text()], ['whole', 'whole']);
    });

    it('makes one request of 100 misses', async () => {
      const site = await script({ size: 100_000, delay: 50, headers: FRESH });
      for (const bytes of await Promise.all(Array.from({ length: 100 }, () => client(site.url).bytes())))
        assertBytes(bytes, pattern(100_000));
      assert.lengthOf(await site.log(), 1);
    });

    it('serves those who wait though the first is aborted, or does not read', async () => {
      for (const [treat, requests] of [
        [(req) => req.abort(), 2],
        [() => {}, 1],
      ]) {
        const site = await script({ size: 4 * MiB, delay: 400, headers: FRESH });
        const first = client(site.url);
        await eventually(async () => (await site.log()).length);
        const others = Promise.all([1, 2, 3].map(() => client(site.url).bytes()));
        await sleep(20);
        treat(first);
        for (const bytes of await others) assertBytes(bytes, pattern(4 * MiB));
        assert.lengthOf(await site.log(), requests);
        if (!first.destroyed) assertBytes(await first.bytes(), pattern(4 * MiB));
      }
    });

    it('sends those who wait out together if the answer cannot be shared', async () => {
      const held = [];
      const { url } = await serve((req, res) => {
        if (held.push(res) === 1) setTimeout(() => res.setHeader('cache-control', 'no-store').end(), 50);
        if (held.length === 10) for (const other of held.slice(1)) other.end();
      });
      assert.lengthOf(await Promise.all(Array.from({ length: 10 }, () => client(url).text())), 10);
    });

    it("never gives another's response or an outdated one, whatever several callers do at once", async function () {
      this.timeout(60_000);
      const versions = [0, 0];
      const pace = seeded(99);
      const { url } = await serve(async (req, res) => {
        const page = Number(req.url.slice(1));
        await sleep(pace(3));
        if (req.method === 'PUT') return res.end(String(++versions[page]));
        const text = `${String(versions[page]).padStart(6, '0')} ${req.headers.authorization ?? req.headers.cookie ?? 'anyone'}`;
        const headers = {
          etag: `"${versions[page]}"`,
          'cache-control': ['max-age=600', 'max-age=600', 'no-cache', 'max-age=0, stale-while-revalidate=60'][
            pace(4)
          ],
        };
        await sleep(pace(5));
        if (req.headers['if-none-match'] === headers.etag) return res.writeHead(304, headers).end();
        res.writeHead(200, headers).write(text.slice(0, 3));
        setTimeout(() => res.end(text.slice(3)), pace(3));
      });
      const finished = [0, 0];
      let hits = 0;
      const callers = [
        {},
        {},
        { authorization: 'ada' },
        { authorization: 'ada' },
        { authorization: 'bob' },
        { cookie: 'c=eve' },
      ];
      await Promise.all(
        callers.map(async (own, seed) => {
          const random = seeded(seed);
          for (let step = 0; step < 150; step++) {
            const [page, action] = [random(2), random(14)];
            if (action === 0) {
              const version = Number(await client.put(`${url}/${page}`, { headers: own }).text());
              finished[page] = Math.max(finished[page], version);
              continue;
            }
            const least = finished[page];
            const more = [
              { range: 'bytes=0-99' },
              { 'if-none-match': '"1"' },
              { 'cache-control': 'no-cache' },
            ][action - 1];
            const req = client(`${url}/${page}`, { headers: { ...own, ...more } }).on(
              'cacheError',
              assert.ifError,
            );
            if (action === 4) setTimeout(() => req.abort(), random(6));
            const { events, error, res, text } = await outcome(req);
            assert.ifError(error);
            if (!events.includes('end') || res.statusCode === 304) continue;
            hits += res.fromCache;
            assert.equal(text.slice(7), own.authorization ?? own.cookie ?? 'anyone');
            assert.isAtLeast(Number(text.slice(0, 6)), least, `caller ${seed}, step ${step}`);
          }
        }),
      );
      assert.isAbove(hits, 50);
    });
  });
}
