import { fork } from 'node:child_process';
import { on, once } from 'node:events';
import fs from 'node:fs/promises';
import path from 'node:path';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { assertBytes, MiB, outcome, seeded, sleep, transport, via } from '../support/portable.js';
import { afterTest, scratchFolder, serve } from '../support/servers.js';

const FRESH = { 'cache-control': 'max-age=600' };

async function filesIn(folder) {
  const entries = await fs.readdir(folder, { recursive: true, withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath ?? entry.path, entry.name));
}

describe('the file cache', () => {
  let cacheDir;
  const client = (options) => createClient(via({ cache: 'file', cacheDir, ...options }));
  const hit = async (url, options) => (await outcome(client(options)(url))).res.fromCache;
  beforeEach(async () => {
    cacheDir = await scratchFolder();
  });

  // The writers bring their own transport.
  if (transport === 'http') {
    it('survives 100 kills in mid-write, two processes at a time', async function () {
      this.timeout(180_000);
      let version = 0;
      const { url } = await serve((req, res) =>
        res.writeHead(200, { ...FRESH, 'x-version': ++version }).end(Buffer.alloc(2 * MiB, version)),
      );
      const random = seeded(2);
      let [hits, drafts] = [0, 0];
      // Reading extra certificates can take longer than all the rest of a writer's start.
      const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
      function startWriter() {
        const writer = fork(new URL('../support/cache-writer.js', import.meta.url), [url, cacheDir], {
          env,
        });
        afterTest(() => writer.kill());
        return writer;
      }
      // The writers of the next round load while those of this one work.
      const waiting = [startWriter(), startWriter()];
      async function killWriter(afterStoring) {
        const writer = waiting.shift();
        waiting.push(startWriter());
        writer.send('go');
        for await (const [step] of on(writer, 'message')) if (step === 'stored' || !afterStoring) break;
        await sleep(random(80));
        writer.kill('SIGKILL');
        await once(writer, 'exit');
      }
      for (let round = 0; round < 50; round++) {
        // On a slow machine no writer would otherwise live to finish an entry.
        await Promise.all([killWriter(round % 10 === 5), killWriter()]);
        drafts += (await filesIn(cacheDir)).filter((file) => file.includes('/v1/tmp/')).length;
        for (const page of [0, 1, 2]) {
          const req = client({
            headers: { 'cache-control': 'only-if-cached' },
            throwHttpErrors: false,
            retry: false,
          })(`${url}/${page}`);
          const { res, bytes } = await outcome(req.on('cacheError', assert.ifError));
          if (res.fromCache && ++hits)
            assertBytes(bytes, Buffer.alloc(2 * MiB, Number(res.headers['x-version'])));
        }
      }
      assert.isAbove(hits, 0);
      assert.isAbove(drafts, 0);
      await hit(`${url}/last`);
      assert.isEmpty(await fs.readdir(`${cacheDir}/v1/tmp`));
    });
  }
});
