// Crawls a site twice, the second time from the cache: node examples/crawl/index.js > items.ndjson
import { load } from 'cheerio';
import { createClient } from 'hyperquext/client';
import { each, paginate } from 'hyperquext/streams';
import { startSite } from './site.js';

const site = await startSite();
const client = createClient({
  baseUrl: site.origin,
  jar: true,
  cache: 'memory',
  metaRefresh: true,
  throttle: { concurrency: 4, perSecond: 40 },
});

async function* itemUrls() {
  const next = async (page) => load(await page.text())('a[rel=next]').attr('href');
  for await (const page of paginate(client, '/', { next })) {
    for (const link of load(await page.text())('a.item')) yield link.attribs.href;
  }
}

async function scrape(url) {
  const req = client(url).on('retry', ({ statusCode }) =>
    console.error(`${url} answered ${statusCode}: trying again`),
  );
  const $ = load(await req.text());
  return { item: { url, name: $('h1').text(), price: $('.price').text() }, cached: req.res.fromCache };
}

async function crawl(onItem) {
  const tally = { items: 0, cached: 0, failed: 0 };
  const summary = () => `${tally.items} items, ${tally.cached} from the cache, ${tally.failed} failed`;
  for await (const { value, error } of each(itemUrls(), scrape, { concurrency: 8 })) {
    if (error) {
      tally.failed++;
      console.error(error.message);
    } else {
      tally.items++;
      tally.cached += value.cached;
      onItem(value.item);
    }
    if (process.stderr.isTTY) process.stderr.write(`${summary()}\r`);
  }
  console.error(summary());
}

await client.post('/login', { form: { user: 'guest' } }).bytes();
await crawl((item) => console.log(JSON.stringify(item)));
await crawl(() => {});
site.close();
