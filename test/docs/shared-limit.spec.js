import { readFileSync } from 'node:fs';
import { assert } from 'chai';
import { startRedis } from '../support/redis.js';
import { run } from '../support/scratch-project.js';
import { serve } from '../support/servers.js';

const [, recipe] = /^## A crawler on several machines$.*?^```js\n(.*?)^```/ms.exec(
  readFileSync('docs/recipes.md', 'utf8'),
);

describe('the recipe for a crawler on several machines', () => {
  it('keeps two processes to 20 requests a second together, and shares their cache', async () => {
    const arrivals = [];
    const site = await serve((req, res) => {
      arrivals.push(performance.now());
      res.setHeader('cache-control', 'max-age=600').end('page');
    });
    const program = recipe
      .replace('https://example.com', site.url)
      .replace('redis.example.com:6379', await startRedis());
    assert.notInclude(program, 'example.com');
    // With -e there is no script's name before the arguments, so one stands in for it.
    const crawl = (section) =>
      run(process.execPath, ['--input-type=module', '-e', program, 'crawler', section], { timeout: 60_000 });

    // Counted from before the first window can open, so a busy machine only adds to each time.
    const startedAt = performance.now();
    await Promise.all(['news', 'sport'].map(crawl));
    assert.lengthOf(arrivals, 80);
    for (const [index, at] of arrivals.entries())
      assert.isAtLeast(at - startedAt, Math.floor(index / 20) * 950, `request ${index + 1}`);

    assert.lengthOf((await crawl('sport')).match(/^\/sport\/\d+ 4$/gm), 40);
    assert.lengthOf(arrivals, 80);
  });
});
