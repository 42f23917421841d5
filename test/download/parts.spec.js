import fs from 'node:fs/promises';
import path from 'node:path';
import { assert } from 'chai';
import { createResponse, devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { assertBytes, rejection, seeded, via } from '../support/portable.js';
import { scratchFolder } from '../support/servers.js';
import { download, FILES, fileServer, SIZE } from './file-server.js';

const once = createClient(via({ retry: false }));
const retrying = createClient(via({ retryDelay: 0 }));
const cut = { cutAfter: 2000 };

describe('a download in parts', () => {
  let folder, target;
  beforeEach(async () => (target = path.join((folder = await scratchFolder()), 'file')));
  const assertSaved = async (file = 'a') => assertBytes(await fs.readFile(target), FILES[file]);

  for (const [name, [answer, asked]] of Object.entries({
    'a 200 with a Content-Range and the rest': [{ status: 200 }, [undefined, 2000]],
    'a 206 that starts earlier': [{ shift: -700 }, [undefined, 2000]],
    'a 200 with the rest that does not say so': [{ status: 200, unsaid: true }, [undefined, 2000, undefined]],
    'a 200 with the rest and no validator': [{ status: 200, etag: null }, [undefined, 2000, undefined]],
    'a 403 for the range': [{ status: 403 }, [undefined, 2000, undefined]],
    'a 304 for the range': [{ status: 304 }, [undefined, 2000, undefined]],
    'a refusal of the range': [{ status: 400 }, [undefined, 2000, undefined]],
  })) {
    it(`is whole after ${name}`, async () => {
      const site = await fileServer(cut, answer, {});
      await rejection(download(once, site.url, target), 'ECONNRESET');
      await download(once, site.url, target);
      await assertSaved();
      assert.deepEqual(site.asked, asked);
    });
  }

  it('goes on inside one stream after a 200 with the rest, or a 206 that starts earlier', async () => {
    const read = async (answer) => retrying((await fileServer(cut, answer)).url).bytes();
    for (const bytes of await Promise.all([{ status: 200 }, { shift: -700 }].map(read)))
      assertBytes(bytes, FILES.a);
  });

  it('is not stored by the cache as the whole', async () => {
    const headers = { 'cache-control': 'max-age=60' };
    const { url } = await fileServer({ unasked: true, status: 200, most: 10, headers }, {});
    const client = once.extend({ cache: true });
    await client(url).bytes();
    assertBytes(await client(url).bytes(), FILES.a);
  });

  it('takes an unasked 206 for the whole or for the start, and never a tail', async () => {
    for (const most of [SIZE, 2500]) {
      await download(once, (await fileServer({ unasked: true, most })).url, target);
      await assertSaved();
    }
    for (const answer of [{ shift: 5 }, { shift: 5, status: 200 }, { most: 5, etag: null }])
      await rejection(
        download(once, (await fileServer({ unasked: true, ...answer })).url, target),
        'EHTTPSTATUS',
      );
  });

  for (const [first, second, file, from] of [
    ['/a.img', '/b.img', 'b', undefined],
    ['/get?id=a', '/get?id=b', 'b', undefined],
    ['/get?md5=a', '/get?md5=b', 'b', undefined],
    ['/get?token=1;id=a', '/get?token=1;id=b', 'b', undefined],
    ['/a.img?md5=x&expires=1', '/a.img?md5=y&expires=2', 'a', 2000],
    ['/a.img?Expires=1&Signature=x', '/a.img?Expires=2&Signature=y', 'a', 2000],
  ]) {
    it(`${from ? 'goes on' : 'starts over'} when a redirect to ${first} becomes ${second}`, async () => {
      const later = { file, etag: '"same"' };
      const store = await fileServer({ ...cut, etag: '"same"' }, later);
      const site = await fileServer({ location: store.url + first }, { location: store.url + second });
      await rejection(download(once, site.url, target));
      await download(once, site.url, target);
      await assertSaved(file);
      assert.equal(store.asked.at(-1), from);
    });
  }

  it('gets a new signed URL in the same call', async () => {
    const store = await fileServer(cut, { status: 403 }, {});
    const site = await fileServer({ location: `${store.url}/?sig=1` }, { location: `${store.url}/?sig=2` });
    await download(retrying, site.url, target);
    await assertSaved();
    assert.isAbove(store.asked.at(-1), 0);
  });

  it('starts over in the same call, a few times, where nothing can be proved', async () => {
    const broken = { ...cut, etag: null, pause: 5 };
    await download(retrying, (await fileServer(broken, broken, { etag: null })).url, target);
    await assertSaved();
    const site = await fileServer(broken);
    await rejection(download(retrying, site.url, target), 'ECONNRESET');
    assert.lengthOf(site.asked, 3);
  });

  it('keeps one total timeout', async () => {
    const { url } = await fileServer({ cutAfter: 100, pause: 100, etag: null });
    // Without `onProgress` each cut waits for the pause, so the retries outlast the timeout on any machine.
    const options = { maxRetries: 50, timeout: { total: 350 }, onProgress: undefined };
    await rejection(download(retrying, url, target, options), 'ETIMEDOUT');
  });

  it('keeps the name that it was first given', async () => {
    const { url } = await fileServer(
      { ...cut, headers: { 'content-disposition': 'attachment; filename=first.bin' } },
      {},
    );
    await rejection(download(once, `${url}/get.php`, folder));
    assert.equal(path.basename((await download(once, `${url}/get.php`, folder)).path), 'first.bin');
  });

  it('goes on under a new signature of the URL that it is given', async () => {
    const site = await fileServer(cut, {});
    await rejection(download(once, `${site.url}/a?Expires=1&Signature=x`, target));
    await download(once, `${site.url}/a?Expires=2&Signature=y`, target);
    await assertSaved();
    assert.deepEqual(site.asked, [undefined, 2000]);
  });

  for (const name of ['Host', 'Accept-Language']) {
    it(`starts over for another ${name}`, async () => {
      const same = { etag: '"same"', vary: 'Accept-Language' };
      const { url } = await fileServer({ ...cut, ...same }, { file: 'b', ...same });
      await rejection(download(once, url, target, { headers: { [name]: 'a' } }));
      await download(once, url, target, { headers: { [name]: 'b' } });
      await assertSaved('b');
    });
  }

  it('is not saved short of the size that this version is known to have', async () => {
    const { url } = await fileServer(cut, { ignoresRange: true, chunked: true, most: 3000, short: true });
    await rejection(download(once, url, target));
    await rejection(download(once, url, target), 'ERESUME');
  });

  it('is not saved from a 200 whose Content-Range has no unit', async () => {
    const { url } = await fileServer({
      most: 700,
      short: true,
      etag: null,
      headers: { 'content-range': '0-699/6000' },
    });
    await rejection(download(once, url, target), 'EHTTPSTATUS');
  });

  it('starts over from a damaged state', async () => {
    const damages = [
      { validator: undefined },
      { synced: undefined },
      { total: 'x' },
      { address: undefined },
      { name: '../up' },
    ];
    for (const damage of damages) {
      const site = await fileServer(cut, {});
      await rejection(download(once, site.url, target));
      const file = path.join(
        folder,
        (await fs.readdir(folder)).find((name) => name[0] === '.'),
        'state.json',
      );
      await fs.writeFile(file, JSON.stringify({ ...JSON.parse(await fs.readFile(file)), ...damage }));
      await download(once, site.url, target);
      assert.deepEqual(site.asked, [undefined, undefined]);
    }
  });

  it('goes on from what format 2 has left', async () => {
    await fs.cp(new URL('../fixtures/download-v2', import.meta.url), folder, { recursive: true });
    const headers = { etag: '"1"', 'content-range': 'bytes 6-11/12' };
    const rest = devcorators.intercept(() => createResponse({ statusCode: 206, headers, body: 'second' }));
    await download(once.use(rest), 'http://stored.test/file', folder);
    assert.equal(await fs.readFile(path.join(folder, 'named.txt'), 'utf8'), 'first second');
  });

  it('is exact or leaves the old file, under any mix of cuts, statuses and ranges', async function () {
    this.timeout(120_000);
    const outcomes = await Promise.all(
      Array.from({ length: 60 }, (_, seed) => tryMix(seed, path.join(folder, `${seed}`))),
    );
    assert.includeMembers(outcomes, ['saved', 'failed']);
  });
});

async function tryMix(seed, target) {
  const random = seeded(seed);
  const pick = (...choices) => choices[random(choices.length)];
  const draw = () => ({
    file: pick('a', 'a', 'b'),
    etag: pick(undefined, undefined, undefined, null, 'W/"weak"'),
    status: pick(undefined, undefined, undefined, undefined, 200, 416, 403, 503),
    cutAfter: pick(undefined, random(SIZE), random(2000)),
    shift: pick(0, 0, -random(999), random(99)),
    most: pick(SIZE, SIZE, 1 + random(SIZE)),
    ignoresRange: !random(6),
    unasked: !random(6),
    chunked: !random(4),
    pause: 20,
  });
  const { url } = await fileServer(...Array.from({ length: 7 }, draw), { status: 404 });
  const client = pick(once, retrying);
  await fs.writeFile(target, 'old');
  for (let calls = 0; calls < 3; calls++) {
    const error = await download(client, url, target).then(
      () => undefined,
      (failure) => failure,
    );
    const saved = await fs.readFile(target);
    if (!error) {
      assert.isTrue(saved.equals(FILES.a) || saved.equals(FILES.b), `seed ${seed}`);
      return 'saved';
    }
    assert.deepEqual([String(saved), typeof error.code], ['old', 'string'], `seed ${seed}: ${error.stack}`);
  }
  return 'failed';
}
