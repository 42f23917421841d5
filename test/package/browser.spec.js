import { existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import { launchChromium } from '../../scripts/browsers.js';
import { APP, EXPECTED, installed, serveLines } from './installed.js';

describe('the packed package in a browser', () => {
  let project, browser;
  before(async () => {
    const bundlers = {
      vite: '8.4.4',
      webpack: '5.114.1',
      esbuild: '0.28.2',
      rollup: '4.71.1',
      '@rollup/plugin-node-resolve': '16.1.0',
    };
    project = await installed('browser-user', bundlers, { type: 'module' });
    project.write('src/app.js', APP);
    project.write(
      'src/index.js',
      "import { main } from './app.js'; main(location.origin).catch(String).then((text) => (document.title = text));",
    );
    project.write('index.html', '<meta charset="utf-8"><script type="module" src="/src/index.js"></script>');
    browser = await launchChromium();
  });
  after(() => browser.close());

  /** Loads a page from the folder, and returns the title that it sets. */
  async function titleOf(folder, html) {
    const { url } = await serveLines((req, res) => {
      const file = project.path(folder + req.url);
      if (req.url === '/') res.setHeader('content-type', 'text/html; charset=utf-8').end(html);
      else res.setHeader('content-type', 'text/javascript').end(existsSync(file) ? readFileSync(file) : '');
    });
    const page = await browser.newPage();
    await page.goto(url);
    await page.waitForFunction(() => document.title);
    return page.title();
  }

  const MAIN = '<script type="module" src="/main.js"></script>';
  const esbuild = (entry, file, ...more) =>
    project.bin('esbuild', entry, '--bundle', `--outfile=${file}`, ...more);
  const builds = {
    async Vite() {
      await project.bin('vite', 'build', '--outDir', 'vite');
      return titleOf('vite', readFileSync(project.path('vite/index.html')));
    },
    async webpack() {
      const stats = await new Promise((resolve) =>
        project.require('webpack')(
          { mode: 'production', context: project.folder, output: { path: project.path('webpack') } },
          (error, result) => resolve(result),
        ),
      );
      assert.deepEqual(stats.compilation.errors, []);
      return titleOf('webpack', MAIN);
    },
    async esbuild() {
      await esbuild('src/index.js', 'esbuild/main.js');
      return titleOf('esbuild', MAIN);
    },
    // rollup finds no package at all without this plugin.
    async rollup() {
      await project.bin(
        'rollup',
        'src/index.js',
        '--file',
        'rollup/main.js',
        '--plugin',
        'node-resolve',
        '--failAfterWarnings',
      );
      return titleOf('rollup', MAIN);
    },
  };
  for (const [name, build] of Object.entries(builds)) {
    it(`is bundled by ${name} with no settings, and streams`, async () =>
      assert.equal(await build(), EXPECTED));
  }

  it('streams in a Web Worker', async () => {
    project.write(
      'src/worker.js',
      "import { main } from './app.js'; main('').catch(String).then(postMessage);",
    );
    await esbuild('src/worker.js', 'worker/main.js');
    assert.equal(
      await titleOf(
        'worker',
        "<script>new Worker('/main.js').onmessage = ({ data }) => (document.title = data)</script>",
      ),
      EXPECTED,
    );
  });

  it('leaves out of a bundle the decorators that are not imported', async () => {
    const traces = {
      retry: 'maxRetries',
      cache: 'stale-if-error',
      throttle: 'perSecond',
      metaRefresh: 'maxRefreshDelay',
      httpErrors: 'throwHttpErrors',
      followRedirects: '.followRedirects',
      cookies: 'withCredentials:!0',
    };
    for (const name of Object.keys(traces)) {
      project.write('src/one.js', `import { ${name} } from 'hyperquext/decorators'; console.log(${name});`);
      await esbuild('src/one.js', 'one.js', '--minify');
      const bundle = readFileSync(project.path('one.js'), 'utf8');
      assert.deepEqual(
        Object.keys(traces).filter((other) => bundle.includes(traces[other])),
        [name],
      );
    }
  });

  for (const [file, budget] of [
    ['hyperquext.min.js', 32_000],
    ['hyperquext.full.min.js', 53_000],
  ]) {
    it(`${file} is within ${budget} bytes gzipped, and keeps the notices of what it holds`, () => {
      const bundle = readFileSync(project.path(`node_modules/hyperquext/dist/${file}`), 'utf8');
      assert.isAtMost(gzipSync(bundle).length, budget);
      assert.match(bundle, /^\/\*!.*stream-browserify.*Copyright.*Permission is hereby granted/s);
      assert.include(
        readFileSync(project.path('node_modules/hyperquext/dist/THIRD-PARTY-LICENSES.txt'), 'utf8'),
        'readable-stream',
      );
    });
  }
});
