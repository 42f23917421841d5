// A long crawl: node examples/crawl/large.js [PAGES] [--direct]
// It goes through three SOCKS proxies (the microsocks program), of which one is killed midway.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { createClient } from 'hyperquext/client';
import { each } from 'hyperquext/streams';
import { freePort, requireProgram, startProgram } from '../../scripts/programs.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { direct: { type: 'boolean' } },
});
const total = Number(positionals[0] ?? 10_000);

const sites = fork(new URL('many-sites.js', import.meta.url), [total]);
const [origins] = await once(sites, 'message');

const proxies = [];
while (!values.direct && proxies.length < 3) {
  const port = await freePort();
  const { stop } = await startProgram(requireProgram('microsocks'), ['-i', '127.0.0.1', '-p', port], port);
  proxies.push({ url: `socks5://127.0.0.1:${port}`, stop });
}

const client = createClient({
  robots: true,
  headers: { 'User-Agent': 'example-crawler/1.0' },
  proxy: !values.direct && proxies.map(({ url }) => url),
  throttle: { concurrency: 1 },
  timeout: { idle: 10_000 },
});

async function linksOf(url) {
  const html = await client(url).text();
  return Array.from(html.matchAll(/href="([^"]+)"/g), ([, link]) => new URL(link, url).href);
}

const seen = new Set(origins.map((origin) => `${origin}/0`));
const tally = { pages: 0, forbidden: 0, failed: 0 };
const summary = () => `${tally.pages} pages, ${tally.forbidden} forbidden, ${tally.failed} failed`;

for (let level = [...seen]; level.length;) {
  const found = [];
  for await (const { value: links = [], error } of each(level, linksOf, { concurrency: 50 })) {
    for (const link of links) if (!seen.has(link)) found.push(link) && seen.add(link);
    if (error?.code === 'EROBOTS') tally.forbidden++;
    else if (error) console.error(`${++tally.failed}: ${error.message}`);
    else if (++tally.pages % Math.ceil(total / 20) === 0) console.error(summary());
    if (proxies.length === 3 && tally.pages >= total / 2) {
      console.error('killing a proxy');
      await proxies.pop().stop();
    }
  }
  // One page of each origin in turn keeps them all busy.
  level = found.sort((one, other) => parseInt(one.split('/')[3]) - parseInt(other.split('/')[3]) || 0);
}

seen.clear();
globalThis.gc?.();
console.log(
  `${summary()}; heap without the list of URLs: ${(process.memoryUsage().heapUsed / 2 ** 20).toFixed(1)} MiB`,
);
sites.kill();
await Promise.all(proxies.map(({ stop }) => stop()));
