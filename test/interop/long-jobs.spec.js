import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { assert } from 'chai';
import { startNginx } from '../../scripts/nginx.js';
import { MiB } from '../support/portable.js';
import { attempt, run } from '../support/scratch-project.js';
import { afterTest, scratchFolder } from '../support/servers.js';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('base64');

describe('a long job', () => {
  it('brings 200 MiB from nginx through ten kills, fetching under 1.1 times that', async () => {
    // The limit keeps the kernel from buffering megabytes that a kill would throw away.
    const nginx = await startNginx(
      ([port], tls, root) =>
        `log_format sent $body_bytes_sent; server { listen 127.0.0.1:${port} sndbuf=256k; limit_rate 40m; access_log ${root}/sent sent; }`,
    );
    afterTest(nginx.stop);
    const [bytes, folder] = [randomBytes(200 * MiB), await scratchFolder()];
    writeFileSync(`${nginx.root}/file.bin`, bytes);
    const url = `http://127.0.0.1:${nginx.ports[0]}/file.bin`;
    for (let kill = 1; kill <= 10; kill++) {
      const program = `require('hyperquext/download').download(require('hyperquext/client').createClient(), '${url}', '${folder}', {
        onProgress: ({ transferred }) => transferred > ${kill * 18 * MiB} && process.kill(process.pid, 'SIGKILL') })`;
      assert.equal(
        (await once(spawn(process.execPath, ['-e', program], { stdio: 'inherit' }), 'exit'))[1],
        'SIGKILL',
      );
    }
    assert.match((await attempt('npm', ['start', '--', url, folder])).stderr, /\[#{30}\] 200.0 MiB.*saved/s);
    assert.deepEqual(
      [sha256(readFileSync(`${folder}/file.bin`)), readdirSync(folder)],
      [sha256(bytes), ['file.bin']],
    );
    const sent = readFileSync(`${nginx.root}/sent`, 'utf8')
      .split('\n')
      .reduce((sum, line) => sum + Number(line), 0);
    console.log(`\n  fetched ${(sent / bytes.length).toFixed(3)} times the file`);
    assert.closeTo(sent / bytes.length, 1.05, 0.05);
  });

  it('crawls 10,000 pages through three proxies of which one dies, and loses none', async () => {
    const { stdout, stderr } = await attempt(process.execPath, ['examples/crawl/large.js']);
    assert.match(stderr + stdout, /500 pages.*killing a proxy.*\n10000 pages, 50 forbidden, 0 failed;/s);
  });

  it('crawls ten times the pages in the same memory', async () => {
    const heaps = [];
    for (const pages of [10_000, 100_000]) {
      const printed = await run(process.execPath, [
        '--expose-gc',
        'examples/crawl/large.js',
        pages,
        '--direct',
      ]);
      assert.include(printed, `${pages} pages, 50 forbidden, 0 failed`);
      heaps.push(Number(/([\d.]+) MiB/.exec(printed)[1]));
    }
    console.log(`\n  heap: ${heaps.join(' and ')} MiB`);
    // Runs of one size differ by 3 MiB, and 60 bytes kept for each page would be more than this.
    assert.isBelow(heaps[1] - heaps[0], 5);
  });
});
