import { execFile } from 'node:child_process';
import fs from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { download } from 'hyperquext/download';
import { wrapFileCall } from '../support/file-calls.js';
import { rejection, script, via } from '../support/portable.js';
import { scratchFolder } from '../support/servers.js';

const client = createClient(via());

/** What can be seen of each entry of a folder. */
async function describeFolder(folder) {
  const entries = {};
  for (const name of await fs.readdir(folder)) {
    const file = path.join(folder, name);
    const { mode, uid, nlink } = await fs.lstat(file);
    entries[name] = { mode, uid, nlink, text: await fs.readFile(file, 'utf8') };
  }
  return entries;
}

describe('the destination of a download', () => {
  const setUps = {
    'a new file': () => {},
    'a private file': (at) => fs.writeFile(at('out'), 'old', { mode: 0o600 }),
    'a program': (at) => fs.writeFile(at('out'), 'old', { mode: 0o755 }),
    'a symbolic link': (at) => fs.writeFile(at('real'), 'old').then(() => fs.symlink('real', at('out'))),
    'links to a file that is not there': (at) =>
      fs.symlink('real', at('mid')).then(() => fs.symlink('mid', at('out'))),
    'a hard link': (at) => fs.writeFile(at('real'), 'older').then(() => fs.link(at('real'), at('out'))),
    // Only root can give a file away. For anybody else this is a file of their own.
    "another user's file": (at) =>
      fs.writeFile(at('out'), 'old').then(() => fs.chown(at('out'), process.getuid() || 1234, -1)),
  };
  for (const [name, setUp] of Object.entries(setUps)) {
    it(`is left as curl leaves ${name}`, async () => {
      const { url } = await script({ body: 'new' });
      const [ours, curls] = [await scratchFolder(), await scratchFolder()];
      for (const folder of [ours, curls]) await setUp((file) => path.join(folder, file));
      await download(client, url, path.join(ours, 'out'));
      await promisify(execFile)('curl', ['-s', '--noproxy', '*', '-o', path.join(curls, 'out'), url]);
      assert.deepEqual(await describeFolder(ours), await describeFolder(curls));
    });
  }

  it('goes up from where a link leads, as the system does', async () => {
    const { url } = await script({ body: 'new' });
    const folder = await scratchFolder();
    await fs.mkdir(`${folder}/a/b`, { recursive: true });
    await fs.symlink('a/b', `${folder}/link`);
    await fs.symlink('link/../target', `${folder}/out`);
    await download(client, url, `${folder}/out`);
    await download(client, url, `${folder}/link/../direct`);
    assert.sameMembers(await fs.readdir(`${folder}/a`), ['b', 'target', 'direct']);
  });

  it('with a final slash must be a folder', async () => {
    const file = path.join(await scratchFolder(), 'out');
    await fs.writeFile(file, 'old');
    await rejection(download(client, (await script({})).url, `${file}/`), 'ENOTDIR');
    assert.equal(await fs.readFile(file, 'utf8'), 'old');
  });

  it('may be on a share that shows another owner', async () => {
    wrapFileCall('lstat', async (lstat, file) => Object.assign(await lstat(file), { uid: 4321 }));
    assert.equal(
      (await download(client, (await script({ body: 'new' })).url, await scratchFolder())).bytes,
      3,
    );
  });

  it('may be one folder for two POSTs to one URL', async () => {
    const [{ url }, folder] = [await script({ echo: true, delay: 300 }), await scratchFolder()];
    const saved = await Promise.all(
      ['a', 'b'].map((body) => download(client, url, folder, { method: 'POST', body })),
    );
    assert.deepEqual(await Promise.all(saved.map((one) => fs.readFile(one.path, 'utf8'))), ['a', 'b']);
  });
});
