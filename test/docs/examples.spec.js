import { readFileSync } from 'node:fs';
import { assert } from 'chai';
import { launchChromium } from '../../scripts/browsers.js';
import { freePort, startProgram } from '../../scripts/programs.js';
import { attempt, run } from '../support/scratch-project.js';
import { afterTest, closedPort, serve } from '../support/servers.js';

describe('the examples', () => {
  it('npm start shows a download, an upload and a redirect', async () => {
    assert.match(
      await run('npm', ['start']),
      /received (32 MiB, sha256 \w+).*the server got \1.*301 to \/new.*you found it/s,
    );
  });

  it('npm start -- URL streams it, or says why not', async () => {
    assert.equal(
      await run('npm', ['start', '--silent', '--', (await serve((req, res) => res.end('streamed'))).url]),
      'streamed',
    );
    const { code, stderr } = await attempt(process.execPath, [
      'examples/tour.js',
      `http://127.0.0.1:${await closedPort()}`,
    ]);
    assert.deepEqual([code, stderr.includes('ECONNREFUSED')], [1, true]);
  });

  it('crawl writes NDJSON, and needs the server only for its dead link the second time', async () => {
    const { stdout, stderr } = await attempt(process.execPath, ['examples/crawl/index.js']);
    const items = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    assert.lengthOf(items, 23);
    assert.deepInclude(items, { url: '/items/7', name: 'Café table no. 7', price: '35 €' });
    assert.match(
      stderr,
      /trying again.*23 items, 0 from the cache, 1 failed.*23 items, 23 from the cache, 1 failed/s,
    );
  });

  it('own-retry gets through a reset and a 503', async () => {
    assert.match(
      await run(process.execPath, ['examples/own-retry.js']),
      /^ECONNRESET.*503.*third time lucky/s,
    );
  });

  it('reverse-proxy and servertest run', async () => {
    assert.match(
      await run(process.execPath, ['examples/reverse-proxy.js']),
      /200 users served.*200 orders served.*404/s,
    );
    assert.include(await run(process.execPath, ['examples/servertest.js']), '200 { sum: 5 }');
  });

  // SCREENSHOTS names a folder to save pictures of it in.
  for (const [transport, width] of [
    ['fetch', 1200],
    ['XHR', 375],
  ]) {
    it(`the demo page works on ${transport}, ${width} pixels wide`, async () => {
      const port = await freePort();
      afterTest(
        (
          await startProgram(process.execPath, ['examples/demo/serve.js'], port, {
            env: { ...process.env, PORT: port },
          })
        ).stop,
      );
      const browser = await launchChromium();
      afterTest(() => browser.close());
      const page = await browser.newPage({ viewport: { width, height: 560 } });
      const kinds = new Set();
      page.on(
        'request',
        (request) => /(download|events|poem|count)$/.test(request.url()) && kinds.add(request.resourceType()),
      );
      await page.goto(`http://127.0.0.1:${port}/`);

      await page.locator('label', { hasText: transport }).click();
      const steps = await page.locator('#upload progress').evaluateHandle((bar) => {
        const seen = new Set();
        new MutationObserver(() => seen.add(bar.value)).observe(bar, { attributes: true });
        return seen;
      });
      for (const id of ['events', 'download', 'upload', 'pipe']) await page.click(`#${id} button`);
      for (const text of [
        'Event 4 at',
        'Cut. Resuming from',
        'Complete, SHA-256 matches',
        '24.0 MiB of 24.0 MiB',
        'The server got 24.0 MiB',
        'AND YOUR CODE SITS IN BETWEEN.',
        'The server got 60 capitals',
      ]) {
        await page.getByText(text).waitFor();
      }
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: `${process.env.SCREENSHOTS}/demo-${width}.png`, fullPage: true });
      const between = await steps.evaluate((seen) => [...seen].filter((part) => part > 0 && part < 1));
      assert.isAtLeast(between.length, 3, 'steps of the upload');
      assert.equal(await page.innerText('#pipe pre'), readFileSync('examples/demo/shout.js', 'utf8'));
      assert.deepEqual([...kinds], [transport.toLowerCase()]);
      assert.isAtMost(await page.evaluate(() => document.documentElement.scrollWidth), width);
      await page.click('#events button');
      await page.getByText('Stopped').waitFor();
    });
  }
});
