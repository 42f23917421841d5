import { readFileSync } from 'node:fs';
import fs from 'node:fs/promises';
import { assert } from 'chai';
import Keyv from 'keyv';
import {
  assertBytes,
  eventually,
  failure,
  MiB,
  outcome,
  pattern,
  script,
  sleep,
} from '../../support/portable.js';
import { cached, FRESH, isHit, STORES } from '../../support/caches.js';

describe('a store', () => {
  const fixture = (name) => new URL(`../../fixtures/${name}`, import.meta.url);
  const FORMATS = {
    'Keyv layout 1': async () => ({ cache: new Map(JSON.parse(readFileSync(fixture('keyv-v1.json')))) }),
    'Keyv layout 2': async () => ({ cache: new Map(JSON.parse(readFileSync(fixture('keyv-v2.json')))) }),
    async 'file format 2'() {
      const options = await STORES.file();
      await fs.cp(fixture('cache-v2'), options.cacheDir, { recursive: true });
      await fs.chmod(`${options.cacheDir}/v1`, 0o700);
      return options;
    },
  };
  for (const [name, storeOptions] of Object.entries(FORMATS)) {
    it(`opens what ${name} has stored`, async () => {
      const client = cached({
        ...(await storeOptions()),
        headers: { 'cache-control': 'only-if-cached, max-stale' },
      });
      const ask = (headers) => client('http://stored.test/page?a=1', { headers }).text();
      assert.deepEqual(
        [await ask(), await ask({ authorization: 'Bearer example', 'accept-language': 'de' })],
        ['for anyone', 'für dich'],
      );
    });
  }

  it('in Keyv is left no orphan by saves that overlap', async () => {
    const [{ url }, store] = [await script({ body: 'a', headers: FRESH }), new Map()];
    const client = cached({ cache: new Keyv({ store }), headers: { 'cache-control': 'no-cache' } });
    await Promise.all(Array.from({ length: 30 }, () => client(url).text()));
    assert.equal(store.size, 2);
  });

  it('has a body closed that it opens too late', async () => {
    const { url } = await script({ body: 'a', headers: FRESH });
    let [head, closed] = [undefined, false];
    const open = () => sleep(80).then(() => ({ size: 0, chunks: [], close: () => (closed = true) }));
    const cache = {
      find: async () => (head ? [{ head, open }] : []),
      save: async (_, given) => void (head = given),
      invalidate: async () => {},
    };
    for (let count = 0; count < 2; count++)
      assert.equal(await cached({ cache, cacheTimeout: 20 })(url).text(), 'a');
    await eventually(() => closed);
  });

  describe('in files', () => {
    const listed = async (folder) =>
      Promise.all(
        (await fs.readdir(folder, { recursive: true })).map(async (name) => [
          `${folder}/${name}`,
          await fs.stat(`${folder}/${name}`),
        ]),
      );

    it('reads only the blocks of a range, keeps the file at a 304, and fails at damage that it finds late', async () => {
      const headers = { ...FRESH, etag: '"1"' };
      const { url } = await script(
        { size: 4 * MiB, headers },
        { status: 304, headers: { ...headers, 'x-new': '1' } },
        { body: 'again' },
      );
      const options = await STORES.file();
      const client = cached(options);
      await client(url).bytes();
      const [file, { ino }] = (await listed(options.cacheDir)).find(([, stats]) => stats.isFile());
      assert.isTrue(await isHit(client(url, { headers: { 'cache-control': 'no-cache' } })));
      assert.equal((await fs.stat(file)).ino, ino);

      await fs.writeFile(file, (await fs.readFile(file)).fill(0, 2 * MiB, 2 * MiB + 99));
      const { res, bytes } = await outcome(
        client(url, { headers: { range: `bytes=${3 * MiB - 5}-${3 * MiB + 4}` } }),
      );
      assert.deepEqual([res.fromCache, res.headers['x-new']], [true, '1']);
      assertBytes(bytes, pattern(10, 3 * MiB - 5));
      await failure(client(url), 'ECACHE');
      assert.equal(await client(url).text(), 'again');
    });

    it("bounds the disk that small entries use, over several clients, and spares other people's files", async () => {
      const [{ url }, options] = [await script({ body: 'a', headers: FRESH }), await STORES.file()];
      await fs.mkdir(`${options.cacheDir}/v1/tmp`, { recursive: true, mode: 0o700 });
      await fs.writeFile(`${options.cacheDir}/v1/tmp/2020-notes`, '');
      for (let page = 0; page < 400; page++)
        await cached({ ...options, cacheSize: MiB })(`${url}?${page}`).text();
      const used = async () =>
        (await listed(options.cacheDir)).reduce((sum, [, { blocks }]) => sum + blocks * 512, 0);
      await eventually(async () => (await used().catch(() => Infinity)) <= 1.05 * MiB);
      assert.deepEqual(await fs.readdir(`${options.cacheDir}/v1/tmp`), ['2020-notes']);
      await sleep(200);
    }).timeout(120_000);
  });
});
