import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import hyperquext, { createResponse, devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { download } from 'hyperquext/download';
import { assertBytes, MiB, pattern, rejection, script, via } from '../support/portable.js';
import { scratchFolder } from '../support/servers.js';

const client = createClient(via({ retry: false }));
const size = 3 * MiB;
const file = { size, ranges: true, headers: { etag: '"1"' } };
// The delay lets the bytes reach the disk before the cut drops those that have not been read.
const cut = { ...file, cutAfter: MiB, cutDelay: 600 };
const integrity = `sha256-${createHash('sha256').update(pattern(size)).digest('base64')}`;

describe('download', () => {
  let folder, target;
  const listing = () => fs.readdir(folder);
  beforeEach(async () => (target = path.join((folder = await scratchFolder()), 'file.bin')));

  it('saves a file, through a redirect on the bare client too, and leaves nothing else', async () => {
    const { url } = await script({ status: 302, headers: { location: '?next' } }, file);
    const result = await download(hyperquext, url, target, via({ integrity }));
    assert.deepEqual(
      [result.path, result.bytes, result.res.statusCode, await listing()],
      [target, size, 200, ['file.bin']],
    );
    assertBytes(await fs.readFile(target), pattern(size));
  });

  it('leaves an older file as it was after any failure', async () => {
    await fs.writeFile(target, 'old');
    for (const [reply, options, code] of [
      [cut, {}, 'ECONNRESET'],
      [{ status: 404 }, { throwHttpErrors: false }, 'EHTTPSTATUS'],
      [{ body: 'other' }, { integrity }, 'EINTEGRITY'],
      [file, { integrity: 'md5-AAAA' }, 'EINVAL'],
      [file, { maxBytes: MiB }, 'ETOOLARGE'],
      [file, { overwrite: false }, 'EEXIST'],
    ]) {
      await rejection(download(client, (await script(reply)).url, target, options), code);
      assert.equal(await fs.readFile(target, 'utf8'), 'old');
    }
  });

  it('goes on from the bytes on disk after a cut or an abort, also in small ranges', async () => {
    const site = await script(cut, { ...file, stallAfter: MiB }, { ...file, maxRange: MiB / 2 });
    await rejection(download(client, site.url, target), 'ECONNRESET');
    const controller = new AbortController();
    const onProgress = ({ transferred }) =>
      transferred >= 2 * MiB && setTimeout(() => controller.abort(), 500);
    await rejection(
      download(client, site.url, target, { signal: controller.signal, onProgress }),
      'ABORT_ERR',
    );
    const seen = [];
    await download(client, site.url, target, { integrity, onProgress: (progress) => seen.push(progress) });
    assert.deepEqual([seen.at(-1), await listing()], [{ transferred: size, total: size }, ['file.bin']]);
    assert.isAbove(seen[0].transferred, 1.9 * MiB);
    assertBytes(await fs.readFile(target), pattern(size));
  });

  it('starts over unless the server proves that the file is the same', async () => {
    const changed = { body: 'x'.repeat(size), ranges: true, headers: { etag: '"2"' } };
    const laterReplies = [
      [changed],
      [{ ...changed, ignoreIfRange: true }],
      [{ status: 416 }, changed],
      [{ ...file, rangeShift: 1 }, changed],
    ];
    await Promise.all(
      laterReplies.map(async (later, index) => {
        const { url } = await script(cut, ...later);
        await rejection(download(client, url, target + index));
        await download(client, url, target + index);
        assert.isTrue((await fs.readFile(target + index, 'utf8')) === changed.body);
      }),
    );
  });

  it('goes on from what format 1 has left', async () => {
    await fs.cp(new URL('../fixtures/download-v1', import.meta.url), folder, { recursive: true });
    const rest = devcorators.intercept(({ headers }) => {
      assert.include(headers, { Range: 'bytes=6-', 'If-Range': '"1"' });
      return createResponse({
        statusCode: 206,
        headers: { etag: '"1"', 'content-range': 'bytes 6-11/12' },
        body: 'second',
      });
    });
    await download(client.use(rest), 'http://stored.test/file', target);
    assert.equal(await fs.readFile(target, 'utf8'), 'first second');
  });

  it('keeps a file packed that is served as gzip', async () => {
    const bytes = gzipSync('tar');
    await download(client, (await script({ bytes, headers: { 'content-encoding': 'gzip' } })).url, target);
    assertBytes(await fs.readFile(target), bytes);
  });

  it('finds a safe name in a folder, and replaces nothing unless told to', async () => {
    const save = async (disposition, options, end = '') => {
      const { url } = await script({ headers: { 'content-disposition': disposition } });
      return path.relative(folder, (await download(client, url + end, folder, options)).path);
    };
    for (const [offered, name] of [
      ['filename="../../up.txt"', 'up.txt'],
      ['filename="..\\\\win.txt"', 'win.txt'],
      ['filename=.bashrc', 'bashrc'],
      ['filename=two words.tar.gz', 'two words.tar.gz'],
      ['filename=two words.tar.gz', 'two words (1).tar.gz'],
      ['filename="a:b?.txt. "', 'a_b_.txt'],
      ['filename=NUL.txt', '_NUL.txt'],
      ["filename=a; filename*=UTF-8''%E2%82%AC%00%E2%80%AE.txt", '€__.txt'],
      [`filename=${'x'.repeat(999)}.pdf`, `${'x'.repeat(236)}.pdf`],
    ])
      assert.equal(await save(`attachment; ${offered}`), name);
    assert.equal(await save('attachment; filename=".."', {}, '/..%2Fcaf%C3%A9?a=b'), 'café');
    assert.equal(await save(null, {}, '/'), 'download');
    assert.equal(await save('attachment; filename=up.txt', { overwrite: true }), 'up.txt');
  });

  it('lets only one of two downloads write to a path', async () => {
    const sites = await Promise.all(
      ['a', 'b'].map((letter) => script({ body: letter.repeat(50), chunkSize: 1, interval: 10 })),
    );
    const results = await Promise.allSettled(sites.map(({ url }) => download(client, url, target)));
    assert.sameMembers(
      results.map(({ reason }) => reason?.code),
      [undefined, 'EBUSY'],
    );
    assert.match(await fs.readFile(target, 'utf8'), /^(a{50}|b{50})$/);
  });

  it('says that the disk is full', async () => {
    const { url } = await script(cut, file);
    await rejection(download(client, url, target));
    // The next note of its state goes to a device that is always full.
    await fs.symlink('/dev/full', path.join(folder, (await listing())[0], 'state.json.new'));
    assert.match(
      (await rejection(download(client, `${url}?other`, target), 'ENOSPC')).message,
      /disk is full/,
    );
  });
});
