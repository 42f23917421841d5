import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { launchChromium } from '../../scripts/browsers.js';
import { requireProgram } from '../../scripts/programs.js';
import { READABLE, REFUSED } from '../support/odd-responses.js';
import { attempt } from '../support/scratch-project.js';
import { afterTest, serveRaw } from '../support/servers.js';

describe('odd responses', () => {
  it('are read as curl and Chromium read them, wherever those two agree', async () => {
    const table = Object.entries({ ...READABLE, ...REFUSED });
    const { url } = await serveRaw((socket) =>
      socket.once('data', (request) =>
        socket.end(table[/^GET \/(\d+)/.exec(request)?.[1]]?.[1] ?? 'HTTP/1.0 200 OK\r\n\r\n<p>', 'latin1'),
      ),
    );
    const browser = await launchChromium();
    afterTest(() => browser.close());
    const page = await browser.newPage();
    await page.goto(url);
    const [agreed, ours] = [{}, {}];
    for (const [index, [name]] of table.entries()) {
      const { code, stdout } = await attempt(requireProgram('curl'), [
        '--silent',
        '--noproxy',
        '*',
        `${url}/${index}`,
      ]);
      const inChromium = await page.evaluate(
        (path) =>
          fetch(path)
            .then((res) => res.text())
            .catch(() => 'refused'),
        `/${index}`,
      );
      if (inChromium !== (code ? 'refused' : stdout)) continue;
      agreed[name] = inChromium;
      ours[name] = await createClient({ retry: false })(`${url}/${index}`)
        .text()
        .catch(() => 'refused');
    }
    console.log(`\n  curl and Chromium agree on ${Object.keys(agreed).length} of ${table.length}`);
    assert.deepEqual(ours, agreed);
    assert.isAtLeast(Object.keys(agreed).length, 35);
  });
});
