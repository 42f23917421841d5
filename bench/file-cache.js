// The file store at scale. The origin is an interceptor, so that only the store is measured.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { createResponse, devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { each } from 'hyperquext/streams';
import { median } from './report.js';

const headers = { 'cache-control': 'max-age=86400', etag: '"1"' };

function* zeros(size) {
  for (let left = size; left > 0; left -= 1e6) yield Buffer.alloc(Math.min(left, 1e6));
}

const origin = devcorators.intercept(({ pathname, headers: asked }) => {
  if (asked['If-None-Match']) return createResponse({ statusCode: 304, headers });
  return createResponse({
    headers,
    body: (async function* () {
      yield* zeros(Number(pathname.split('/')[1]));
    })(),
  });
});

async function milliseconds(times, work) {
  const samples = [];
  for (let count = 0; count < times; count++) {
    const startedAt = performance.now();
    await work(count);
    samples.push(performance.now() - startedAt);
  }
  return median(samples);
}

export async function measureFileCache({ cacheDir, entries, size, fill }) {
  const client = createClient({ baseUrl: 'http://origin.test', cacheDir, cacheSize: 2 ** 32 }).use(origin, {
    inside: 'cache',
  });
  if (fill) {
    if (existsSync(cacheDir)) return {};
    for await (const { error } of each(Array(entries).keys(), (index) => client(`/${size}/${index}`).bytes()))
      assert.ifError(error);
    return {};
  }
  async function hit(path, asked, read = (req) => req.bytes()) {
    const req = client(path, { headers: asked });
    await read(req);
    assert.ok(req.res.fromCache);
    req.abort();
  }
  if (entries === 1) {
    return {
      range: await milliseconds(50, () => hit(`/${size}/0`, { range: 'bytes=-10' })),
      confirm: await milliseconds(50, () =>
        hit(`/${size}/0`, { 'cache-control': 'no-cache' }, (req) => req.whenResponse()),
      ),
    };
  }
  const save = (count) => client(`/${size}/${process.pid}-${count}`).bytes();
  return {
    first: await milliseconds(1, () => save('first')),
    hit: await milliseconds(100, (count) => hit(`/${size}/${Math.floor((count * entries) / 100)}`)),
    save: await milliseconds(15, save),
  };
}
