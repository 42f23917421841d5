import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs/promises';
import path from 'node:path';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { download } from 'hyperquext/download';
import { wrapFileCall } from '../support/file-calls.js';
import { eventually, rejection, via } from '../support/portable.js';
import { afterTest, scratchFolder, serve } from '../support/servers.js';

const client = createClient(via());

/** Has a process count a rival's missed heartbeats ten times as fast. */
const QUICK_HEARTBEATS = `
  const timers = require('node:timers');
  const real = timers.setTimeout;
  timers.setTimeout = (callback, delay, ...args) => real(callback, delay < 1000 ? delay / 10 : delay, ...args);`;

describe('a download in a container', function () {
  this.timeout(60_000);

  /** A process that has the id 1 on a host of its own. It prints how its download came out. */
  function inContainer(host, url, target, prelude = '') {
    const source = `${prelude}
      Object.defineProperty(process, 'pid', { value: 1 });
      require('node:os').hostname = () => '${host}';
      require('hyperquext/download').download(require('hyperquext'), ...process.argv.slice(1))
        .then(() => console.log('saved'), (error) => console.log(error.code));`;
    const child = spawn(process.execPath, ['-e', source, url, target]);
    afterTest(() => child.kill('SIGKILL'));
    return Object.assign(child, { result: child.stdout.toArray().then((chunks) => String(chunks).trim()) });
  }

  async function startFirst() {
    const responses = [];
    const { url } = await serve((req, res) =>
      responses.push(res) === 1 ? res.write('first') : res.end('second'),
    );
    const target = path.join(await scratchFolder(), 'out');
    const first = inContainer('one', url, target);
    await eventually(() => responses.length);
    return { first, url, target, response: responses[0] };
  }

  it('keeps another out while it lives', async () => {
    const { first, url, target, response } = await startFirst();
    const others = await Promise.all(['one', 'two'].map((host) => inContainer(host, url, target).result));
    response.end(' whole');
    assert.deepEqual(
      [...others, await first.result, await fs.readFile(target, 'utf8')],
      ['EBUSY', 'EBUSY', 'saved', 'first whole'],
    );
  });

  it('never writes a lock under a name that a rival may be about to remove', async () => {
    const { url, target } = await startFirst();
    const locks = [];
    wrapFileCall('writeFile', (writeFile, file, ...rest) => {
      if (path.basename(file).startsWith('lock-')) locks.push(file);
      return writeFile(file, ...rest);
    });
    await rejection(download(client, url, target), 'EBUSY');
    assert.ok(locks.length > 1);
    assert.deepEqual(locks, [...new Set(locks)]);
  });

  it('is taken over when it stands still, and then saves nothing', async () => {
    const { first, url, target, response } = await startFirst();
    first.kill('SIGSTOP');
    assert.equal(await inContainer('two', url, target, QUICK_HEARTBEATS).result, 'saved');
    first.kill('SIGCONT');
    response.end(' late');
    await once(first, 'close');
    assert.deepEqual([await first.result, await fs.readFile(target, 'utf8')], ['EBUSY', 'second']);
  });
});
