// What a cache does while several requests are under way.
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import { cached, FRESH, isHit, STORES } from '../../support/caches.js';
import { printedBy } from '../../support/child.js';
import { assertBytes, eventually, failure, MiB, pattern, script, sleep } from '../../support/portable.js';
import { serve, serveRaw } from '../../support/servers.js';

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
      async function waitBehind(treat, requests) {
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
      await Promise.all([waitBehind((req) => req.abort(), 2), waitBehind(() => {}, 1)]);
    });

    it('sends those who wait out together if the answer cannot be shared', async () => {
      const held = [];
      const { url } = await serve((req, res) => {
        if (held.push(res) === 1) setTimeout(() => res.setHeader('cache-control', 'no-store').end(), 50);
        if (held.length === 10) for (const other of held.slice(1)) other.end();
      });
      assert.lengthOf(await Promise.all(Array.from({ length: 10 }, () => client(url).text())), 10);
    });
  });
}
