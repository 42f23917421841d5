import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { assertBytes, failure, MiB, pattern, sleep, via } from '../../support/portable.js';
import { printedBy } from '../../support/child.js';
import { scratchFolder, serve } from '../../support/servers.js';

const OPEN_FILES = `import { readdirSync } from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises';
  const openFiles = () => readdirSync('/dev/fd').length;
  async function openBeyond(before) {
    for (let tries = 0; tries < 100 && openFiles() > before; tries++) await sleep(20);
    return Math.max(0, openFiles() - before);
  }`;

describe('an unread hit in the file cache', () => {
  async function serveVersions() {
    let version = 0;
    return serve((req, res) => res.setHeader('cache-control', 'max-age=60').end(pattern(3 * MiB, version++)));
  }

  it('has closed its file, and so has one that was left in mid-body and collected', async () => {
    const { url } = await serveVersions();
    const printed = await printedBy(`${OPEN_FILES}
      process.on('warning', (warning) => console.log(warning.message));
      const client = createClient(via({ cacheDir: '${await scratchFolder()}' }));
      await client('${url}').bytes();
      const [before, kept] = [openFiles(), []];
      for (let count = 0; count < 5; count++) kept.push(await client('${url}').whenResponse());
      console.log(kept[0].fromCache, await openBeyond(before));
      await new Promise((resolve) => { const req = client('${url}'); req.once('data', () => resolve(void req.pause())); });
      const collecting = setInterval(gc, 20);
      console.log(await openBeyond(before), Buffer.concat(await kept[0].toArray()).length);
      clearInterval(collecting);`);
    assert.equal(printed, `true 0\n0 ${3 * MiB}`);
  });

  it('can be read after its entry has been replaced', async () => {
    const { url } = await serveVersions();
    const client = createClient(via({ cacheDir: await scratchFolder() }));
    await client(url).bytes();
    const late = client(url);
    await late.whenResponse();
    await sleep(60);
    assertBytes(await client(url, { headers: { 'cache-control': 'no-cache' } }).bytes(), pattern(3 * MiB, 1));
    assertBytes(await late.bytes(), pattern(3 * MiB));
  });

  it('fails clearly if another process has removed it', async () => {
    const [{ url }, cacheDir] = [await serveVersions(), await scratchFolder()];
    const client = createClient(via({ cacheDir }));
    await client(url).bytes();
    const late = client(url);
    await late.whenResponse();
    await sleep(60);
    await printedBy(`await createClient({ cacheDir: '${cacheDir}' }).delete('${url}').bytes();`);
    await failure(late, 'ECACHE');
  });
});
