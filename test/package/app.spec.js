import { cpSync, existsSync, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import { launchChromium } from '../../scripts/browsers.js';
import { eventually } from '../support/portable.js';
import { afterTest, serve } from '../support/servers.js';
import { installed } from './installed.js';

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const USER = { name: 'Ada' };
const CACHE_TRACE = 'stale-if-error';

const sendUser = (req, res) => res.setHeader('cache-control', 'max-age=60').end(JSON.stringify(USER));

/** An API that lets one origin in. `feeds` are its open responses to `/feed`. */
async function serveApi(origin) {
  const feeds = [];
  const requests = [];
  const routes = {
    '/user': sendUser,
    '/echo': async (req, res) => res.end(await buffer(req)),
    '/feed'(req, res) {
      feeds.push(res.writeHead(200, { 'content-type': 'text/event-stream' }));
      res.write(': open\n\n');
    },
    async '/form'(req, res) {
      const form = await new Response(await buffer(req), { headers: req.headers }).formData();
      const file = form.get('file');
      res.end(JSON.stringify([form.get('name'), file.name, await file.text()]));
    },
  };
  const { url } = await serve(async (req, res) => {
    requests.push(`${req.method} ${req.url}`);
    if (req.url === '/private') return res.end('{}');
    res.setHeader('access-control-allow-origin', origin);
    if (req.method === 'OPTIONS')
      return res.writeHead(204, { 'access-control-allow-headers': 'content-type' }).end();
    try {
      await routes[req.url](req, res);
    } catch (error) {
      res.writeHead(400).end(error.message);
    }
  });
  return { url, feeds, requests };
}

describe('a Vite, TypeScript and Vue app, with its API on another origin', () => {
  let project, browser;
  before(async () => {
    const tools = {
      vite: '8.4.4',
      vue: '3.5.48',
      '@vitejs/plugin-vue': '6.1.2',
      'vue-tsc': '3.4.4',
      typescript: devDependencies.typescript,
      'typescript-7': 'npm:typescript@7.1.2',
      ky: devDependencies.ky,
    };
    project = await installed('vue-user', tools, { type: 'module' });
    cpSync('test/package/app', project.folder, { recursive: true });
    cpSync('test/package/types/browser.ts', project.path('src/types.ts'));
    await project.bin('vite', 'build');
    await project.bin('vite', 'build', 'small');
    browser = await launchChromium();
  });
  after(() => browser?.close());

  /** Opens a built page. `scripts` fills with the code that it loads. */
  async function open(folder, query = '') {
    const scripts = [];
    const site = await serve((req, res) => {
      if (req.url === '/user') return sendUser(req, res);
      const isScript = req.url.endsWith('.js');
      const file = readFileSync(project.path(folder + (isScript ? req.url : '/index.html')), 'utf8');
      if (isScript) scripts.push(file);
      res.setHeader('content-type', isScript ? 'text/javascript' : 'text/html').end(file);
    });
    const api = await serveApi(site.url);
    const page = await browser.newPage();
    afterTest(() => page.close());
    page.setDefaultTimeout(10_000);
    await page.goto(`${site.url}/?api=${api.url}${query}`);
    return { page, api, scripts };
  }

  async function press(name) {
    const { page, api } = await open('dist');
    const sent = [];
    page.on('request', (request) => sent.push(request));
    await page.getByRole('button', { name, exact: true }).click();
    const shows = async (value) => assert.equal(await page.textContent('output'), JSON.stringify(value));
    return { page, api, sent, shows };
  }

  describe("without Node's types", () => {
    before(() => assert.isFalse(existsSync(project.path('node_modules/@types/node'))));

    it('passes vue-tsc', () => project.bin('vue-tsc'));

    // vue-tsc does not load with 7, so this leaves out the component.
    it('passes TypeScript 7', () => {
      project.write('tsconfig.7.json', { extends: './tsconfig.json', exclude: ['src/main.ts'] });
      return project.run(process.execPath, 'node_modules/typescript-7/bin/tsc', '-p', 'tsconfig.7.json');
    });

    it('has chunks that do what their type says', async () => {
      const { shows } = await press('chunks');
      await shows([255, 2, 'hi\n', 5]);
    });
  });

  it('reads JSON', async () => {
    const { shows } = await press('json');
    await shows(USER);
  });

  it('cannot read what the API does not allow it to', async () => {
    const { api, shows } = await press('not allowed');
    await shows('ENETWORK');
    assert.deepEqual(api.requests, ['GET /private']);
  });

  for (const holder of ['ref', 'reactive']) {
    it(`reads a request that is kept in ${holder}()`, async () => {
      const { shows } = await press(`json in ${holder}`);
      await shows(USER);
    });

    it(`aborts a request that is kept in ${holder}()`, async () => {
      const { api, shows } = await press(`abort in ${holder}`);
      await shows('AbortError');
      await eventually(() => api.feeds[0].destroyed);
    });
  }

  it('shows each event as it comes, on XHR', async () => {
    const { page, api, sent, shows } = await press('events');
    await eventually(() => api.feeds.length);
    for (const text of ['first', 'sécond', 'third']) {
      api.feeds[0].write(`data: ${text}\n\n`);
      await page.getByText(text).waitFor();
    }
    api.feeds[0].end();
    await shows('ended');
    assert.deepEqual(
      sent.map((request) => request.resourceType()),
      ['xhr'],
    );
  });

  it('reads an inlined asset under a baseUrl', async () => {
    const { api, shows } = await press('asset');
    await shows(['data', 'a small asset']);
    assert.isEmpty(api.requests);
  });

  it('posts JSON that Playwright can see', async () => {
    const { api, sent, shows } = await press('post');
    await shows({ name: 'Zoë' });
    assert.deepEqual(api.requests, ['OPTIONS /echo', 'POST /echo']);
    assert.equal(sent.find((request) => request.method() === 'POST').postData(), '{"name":"Zoë"}');
  });

  it('uploads a form with ky, through createFetch', async () => {
    const { shows } = await press('form');
    await shows(['Zoë', 'table.csv', 'a,b']);
  });

  it('answers from a store in memory', async () => {
    const { shows } = await press('cache');
    await shows([
      [USER, false],
      [USER, true],
    ]);
  });

  describe('a page that only reads JSON', () => {
    async function scriptsOf(query) {
      const { page, scripts } = await open('small/dist', query);
      await page.waitForFunction(() => document.title);
      assert.equal(await page.title(), JSON.stringify(USER));
      return scripts;
    }

    it('loads at most 37 kB gzipped', async () => {
      const size = (await scriptsOf()).reduce((sum, script) => sum + gzipSync(script).length, 0);
      assert.isAtMost(size, 37_000);
    });

    it('loads the cache only when a store is given', async () => {
      const loadsCache = async (query) => (await scriptsOf(query)).join().includes(CACHE_TRACE);
      assert.isTrue(await loadsCache('&cache'), 'with a store');
      assert.isFalse(await loadsCache(), 'without one');
    });
  });
});
