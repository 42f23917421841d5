import fs from 'node:fs/promises';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import {
  assertBytes,
  eventually,
  MiB,
  outcome,
  pattern,
  script,
  seeded,
  via,
} from '../../support/portable.js';
import { scratchFolder } from '../../support/servers.js';
import { FRESH } from '../../support/caches.js';

async function filesIn(folder) {
  const entries = await fs.readdir(folder, { recursive: true, withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath ?? entry.path, entry.name));
}

const ROUNDS = Number(process.env.FUZZ_RUNS ?? 300) / 6;

describe('the file cache', () => {
  let cacheDir;
  const client = (options) => createClient(via({ cache: 'file', cacheDir, ...options }));
  const hit = async (url, options) => (await outcome(client(options)(url))).res.fromCache;
  beforeEach(async () => {
    cacheDir = await scratchFolder();
  });

  it('outlasts its client, is private, and holds no credential', async () => {
    const { url } = await script({
      size: MiB,
      headers: { ...FRESH, 'set-cookie': 's=s3cret', vary: 'authorization, cookie' },
    });
    const options = {
      headers: { authorization: 'Bearer s3cret', cookie: 'c=s3cret' },
      query: { token: 's3cret' },
    };
    await client()(url, options).bytes();
    const { res, bytes } = await outcome(client()(url, options));
    assert.isTrue(res.fromCache);
    assertBytes(bytes, pattern(MiB));
    const [file, ...others] = await filesIn(cacheDir);
    assert.isEmpty(others);
    assert.notInclude(file + (await fs.readFile(file, 'latin1')), 's3cret');
    for (const each of [file, path.dirname(file), `${cacheDir}/v1`])
      assert.equal((await fs.stat(each)).mode & 0o077, 0);
  });

  it('opens what format version 1 has stored', async () => {
    await fs.cp(new URL('../../fixtures/cache-v1', import.meta.url), cacheDir, { recursive: true });
    await fs.chmod(`${cacheDir}/v1`, 0o700);
    const ask = (options) =>
      client({ headers: { 'cache-control': 'only-if-cached, max-stale', ...options } })(
        'http://stored.test/page?a=1',
      ).text();
    assert.deepEqual(
      [await ask(), await ask({ authorization: 'Bearer example', 'accept-language': 'de' })],
      ['for anyone', 'für dich'],
    );
  });

  it('decodes by what was stored when a 304 names another coding', async () => {
    const stored = {
      bytes: gzipSync('text'),
      headers: { 'cache-control': 'no-cache', etag: '"1"', 'content-encoding': 'gzip' },
    };
    const { url } = await script(stored, {
      status: 304,
      headers: { ...FRESH, 'content-encoding': 'br', 'content-length': '0', 'x-new': '1' },
    });
    await client()(url).bytes();
    const { res, text } = await outcome(client()(url));
    assert.deepEqual([text, res.fromCache, res.headers['x-new']], ['text', true, '1']);
  });

  it('keeps within cacheSize, and keeps what is in use', async () => {
    const { url } = await script({ size: 10_000, headers: FRESH });
    const small = client({ cacheSize: 100_000 });
    for (let page = 1; page <= 30; page++) {
      await small(`${url}?${page}`).bytes();
      assert.equal((await outcome(small(`${url}?0`))).res.fromCache, page > 1);
      const sizes = await Promise.all(
        (await filesIn(cacheDir)).map(async (file) => (await fs.stat(file)).size),
      );
      assert.isAtMost(
        sizes.reduce((sum, size) => sum + size),
        100_000,
      );
    }
  });

  it('gives a miss for a damaged entry, never a wrong body', async () => {
    const { url } = await script({ size: 300_000, headers: FRESH });
    const random = seeded(1);
    const flip = (bytes, at) => bytes.fill(bytes[at] ^ (1 << random(8)), at, at + 1);
    const damages = [
      (bytes) => flip(bytes, random(400)),
      (bytes) => flip(bytes, random(bytes.length)),
      (bytes) => bytes.subarray(0, random(bytes.length)),
      (bytes) => bytes.subarray(0, random(400)),
      (bytes) => Buffer.concat([bytes, Buffer.of(0)]),
    ];
    await hit(url);
    for (let round = 0; round < ROUNDS; round++) {
      const [file] = await filesIn(cacheDir);
      await fs.writeFile(file, damages[round % damages.length](await fs.readFile(file)));
      const { res, bytes } = await outcome(client()(url));
      assert.isFalse(res.fromCache, `round ${round}`);
      assertBytes(bytes, pattern(300_000));
    }
  }).timeout(ROUNDS * 1000);

  it('leaves no draft and no open file behind a reader that gives up', async () => {
    const { url } = await script({ size: 4 * MiB, headers: FRESH });
    const openFiles = async () => {
      const links = await Promise.all(
        (await fs.readdir('/dev/fd')).map((fd) => fs.readlink(`/dev/fd/${fd}`).catch(() => '')),
      );
      return links.filter((link) => link.startsWith(cacheDir));
    };
    const giveUp = async (event) => {
      const req = client()(url);
      await outcome(req.once(event, () => req.abort()));
    };
    await giveUp('data');
    await eventually(async () => (await filesIn(cacheDir)).length === 0);
    await hit(url);
    for (const event of ['response', 'data']) await giveUp(event);
    await eventually(async () => (await openFiles()).length === 0);
  });

  it('is not used in a folder that others can write to', async () => {
    const { url } = await script({ body: 'a', headers: FRESH });
    await hit(url);
    await fs.chmod(`${cacheDir}/v1`, 0o777);
    assert.isFalse(await hit(url));
  });
});
