// One measurement, in a process of its own: node bench/measures.js '{"measure": ..., "client": ...}'
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLIENTS } from './clients.js';
import { JSON_BODY, MiB, peakMemory, RECORDS } from './fixtures.js';

const job = JSON.parse(process.argv[2]);
const client = () => CLIENTS[job.client](job.ca ? { ca: job.ca } : {});

/** `work` resolves to the number of things it did. */
async function timed(work) {
  const [startedAt, cpuBefore] = [performance.now(), process.cpuUsage()];
  const done = await work();
  const { user, system } = process.cpuUsage(cpuBefore);
  const seconds = (performance.now() - startedAt) / 1000;
  return { rate: done / seconds, seconds, cpu: (user + system) / done, memory: peakMemory() };
}

/** `job.most` bounds the requests of the warm-up and of the timing, each. */
async function repeatedly(request) {
  const { atATime = 50, most = 200_000 } = job;
  async function repeatFor(milliseconds) {
    const until = performance.now() + milliseconds;
    let done = 0;
    const loop = async () => {
      for (; performance.now() < until && done < most - atATime; done++) await request();
    };
    await Promise.all(Array.from({ length: atATime }, loop));
    return done;
  }
  await repeatFor(3000);
  return timed(() => repeatFor(1500));
}

/** One pass warms up, and the next four are timed. */
async function inPasses(work) {
  await work();
  return timed(async () => {
    let done = 0;
    for (let pass = 0; pass < 4; pass++) done += await work();
    return done;
  });
}

const MEASURES = {
  async gets() {
    const { get } = await client();
    return repeatedly(async () => assert.equal(await get(job.url), 1024));
  },
  async posts() {
    const { postJson } = await client();
    return repeatedly(async () =>
      assert.equal((await postJson(job.url, JSON_BODY)).text.length, JSON_BODY.text.length),
    );
  },
  async texts() {
    const { text } = await client();
    return repeatedly(async () => assert.equal((await text(job.url)).length, job.size));
  },
  async jsons() {
    const { json } = await client();
    return repeatedly(async () => assert.equal((await json(job.url)).text.length, JSON_BODY.text.length));
  },
  async unzip() {
    const { unzipped } = await client();
    return inPasses(async () => assert.equal(await unzipped(job.url), job.size) ?? job.size / MiB);
  },
  async items() {
    const open = (await client())[job.kind];
    return inPasses(async () => {
      let count = 0;
      for await (const { id } of await open(job.url)) if (Number(id) === count) count++;
      return assert.equal(count, RECORDS) ?? count;
    });
  },
  async save() {
    const [{ save }, folder] = [await client(), mkdtempSync(path.join(tmpdir(), 'hyperquext-bench-'))];
    const saved = async () => (
      await save(job.url, `${folder}/file`),
      assert.equal(statSync(`${folder}/file`).size, job.size) ?? job.size / MiB
    );
    return timed(saved).finally(() => rmSync(folder, { recursive: true }));
  },
  fileCache: async () => (await import('./file-cache.js')).measureFileCache(job),
  async download() {
    const { get } = await client();
    return timed(async () => assert.equal(await get(job.url), job.size) ?? job.size / MiB);
  },
  async upload() {
    const { upload } = await client();
    let left = job.size;
    // New bytes each time, as a file or a socket gives them.
    const source = new Readable({
      read: () => source.push((left -= 65536) < 0 ? null : Buffer.allocUnsafe(65536)),
    });
    return timed(async () => assert.equal(await upload(job.url, source), String(job.size)) ?? job.size / MiB);
  },
  async openStreams() {
    const { open } = await client();
    const held = () => (globalThis.gc(), process.memoryUsage().heapUsed + process.memoryUsage().external);
    const before = held();
    const streams = [];
    while (streams.length < 10_000) {
      await Promise.all(
        Array.from({ length: 200 }, () =>
          once(
            streams[streams.push(open(job.url)) - 1].on('data', () => {}),
            'data',
          ),
        ),
      );
    }
    return { bytesEach: (held() - before) / streams.length, memory: peakMemory() };
  },
  importing: () => timed(async () => Number(Boolean(await import(job.client)))),
  async longLine() {
    const { lines } = await import('hyperquext/streams');
    const chunks = Array(job.size / 16384).fill(Buffer.alloc(16384, 'x'));
    async function read() {
      for (let round = 0; round < 10; round++)
        for await (const line of lines(Readable.from(chunks)))
          assert.equal(line.indexOf('y') + line.length, job.size - 1);
      return 10;
    }
    await read();
    return timed(read);
  },
  async each() {
    const [{ each }, { get }] = [
      await import('hyperquext/streams'),
      await CLIENTS['hyperquext, createClient'](),
    ];
    function* urls() {
      for (let index = 0; index < job.size; index++) yield `${job.url}?${index}`;
    }
    return timed(async () => {
      for await (const { value } of each(urls(), get, { concurrency: 50 })) assert.equal(value, 1024);
      return job.size;
    });
  },
  /** The load comes from this process, and the memory and CPU time are the proxy's. */
  async proxy() {
    const proxy = fork(new URL('proxies.js', import.meta.url), [job.client, new URL(job.url).origin]);
    const [port] = await once(proxy, 'message');
    const url = `http://127.0.0.1:${port}${new URL(job.url).pathname}`;
    const { request } = await import('undici');
    let served = 0;
    async function read(pause) {
      let size = 0;
      for await (const chunk of (await request(url)).body)
        if ((size += chunk.length) % (4 * MiB) < chunk.length && pause) await sleep(pause);
      assert.equal(size, job.size ?? 1024);
      return ++served;
    }
    const { rate } = job.size
      ? await timed(async () => ((await read(15)) * job.size) / MiB)
      : await repeatedly(read);
    const [{ cpu, memory }] = await once(proxy.send('report') && proxy, 'message');
    proxy.kill();
    return { rate, memory, cpu: cpu / (job.size ? job.size / MiB : served) };
  },
};

process.stdout.write(JSON.stringify(await MEASURES[job.measure]()), () => process.exit());
