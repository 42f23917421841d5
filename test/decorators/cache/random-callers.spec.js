import { assert } from 'chai';
import { cached, STORES } from '../../support/caches.js';
import { outcome, seeded, sleep } from '../../support/portable.js';
import { serve } from '../../support/servers.js';

const STEPS = Number(process.env.FUZZ_RUNS ?? 300) / 5;

async function callAtRandom(store) {
  const client = cached(await STORES[store]());
  const versions = [0, 0];
  const pace = seeded(99);
  const { url } = await serve(async (req, res) => {
    const page = Number(req.url.slice(1));
    await sleep(pace(3));
    if (req.method === 'PUT') return res.end(String(++versions[page]));
    const text = `${String(versions[page]).padStart(6, '0')} ${req.headers.authorization ?? req.headers.cookie ?? 'anyone'}`;
    const headers = {
      etag: `"${versions[page]}"`,
      'cache-control': ['max-age=600', 'max-age=600', 'no-cache', 'max-age=0, stale-while-revalidate=60'][
        pace(4)
      ],
    };
    await sleep(pace(5));
    if (req.headers['if-none-match'] === headers.etag) return res.writeHead(304, headers).end();
    res.writeHead(200, headers).write(text.slice(0, 3));
    setTimeout(() => res.end(text.slice(3)), pace(3));
  });
  const finished = [0, 0];
  let hits = 0;
  const callers = [
    {},
    {},
    { authorization: 'ada' },
    { authorization: 'ada' },
    { authorization: 'bob' },
    { cookie: 'c=eve' },
  ];
  await Promise.all(
    callers.map(async (own, seed) => {
      const random = seeded(seed);
      for (let step = 0; step < STEPS; step++) {
        const [page, action] = [random(2), random(14)];
        if (action === 0) {
          const version = Number(await client.put(`${url}/${page}`, { headers: own }).text());
          finished[page] = Math.max(finished[page], version);
          continue;
        }
        const least = finished[page];
        const more = [{ range: 'bytes=0-99' }, { 'if-none-match': '"1"' }, { 'cache-control': 'no-cache' }][
          action - 1
        ];
        const req = client(`${url}/${page}`, { headers: { ...own, ...more } }).on(
          'cacheError',
          assert.ifError,
        );
        if (action === 4) setTimeout(() => req.abort(), random(6));
        const { events, error, res, text } = await outcome(req);
        assert.ifError(error);
        if (!events.includes('end') || res.statusCode === 304) continue;
        hits += res.fromCache;
        assert.equal(text.slice(7), own.authorization ?? own.cookie ?? 'anyone', store);
        assert.isAtLeast(Number(text.slice(0, 6)), least, `${store}, caller ${seed}, step ${step}`);
      }
    }),
  );
  assert.isAbove(hits, 50, store);
}

describe('a cache in each store', () => {
  it("never gives another's response or an outdated one, whatever several callers do at once", async function () {
    this.timeout(STEPS * 1000);
    await Promise.all(Object.keys(STORES).map(callAtRandom));
  });
});
