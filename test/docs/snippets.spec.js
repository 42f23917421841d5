// Every js, ts and html block of the docs is a whole program. Each is type-checked and run, with
// example.com, its proxy and its Redis replaced by servers on loopback.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync, existsSync } from 'node:fs';
import path from 'node:path';
import { assert } from 'chai';
import ts from 'typescript';
import { launchChromium } from '../../scripts/browsers.js';
import { httpProxy } from '../support/proxies.js';
import { startRedis } from '../support/redis.js';
import { run } from '../support/scratch-project.js';
import { afterTest, serve } from '../support/servers.js';

// Inside the package, where its own name resolves.
const FOLDER = '.examples';
const REDIS = 'redis.example.com:6379';
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const snippets = pages.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(js|ts|html)\n(.*?)^```/gms)].map(
    ([, language, code], index) => ({
      name: `${path.basename(page, '.md')}-${index + 1}`,
      language,
      code,
    }),
  ),
);

async function exampleSite(req, res) {
  const { pathname, searchParams } = new URL(req.url, 'http://a');
  await req.toArray();
  if (pathname.includes('/dist/'))
    return res
      .writeHead(200, { 'content-type': 'text/javascript' })
      .end(readFileSync(`dist/${path.basename(pathname)}`));
  if (pathname === '/missing') return res.writeHead(404).end('no such page');
  if (pathname === '/events')
    return res
      .writeHead(req.headers['last-event-id'] ? 204 : 200, { 'content-type': 'text/event-stream' })
      .end('retry: 1\nid: 1\ndata: hello\n\n');
  if (pathname === '/issues' && !searchParams.has('page'))
    res.setHeader('link', '</issues?page=2>; rel="next"');
  res
    .writeHead(200, { 'content-type': 'application/json', 'cache-control': 'max-age=60' })
    .end('{"name":"hello"}\n');
}

describe('the code in the docs', () => {
  before(() => {
    rmSync(FOLDER, { recursive: true, force: true });
    mkdirSync(FOLDER);
    writeFileSync(`${FOLDER}/report.csv`, 'a,b\n');
  });
  after(() => rmSync(FOLDER, { recursive: true }));

  it('type-checks', () => {
    const files = snippets.map(({ name, language, code }) => {
      const script =
        language === 'html'
          ? /<script type="module">(.*)<\/script>/s
              .exec(code)[1]
              .replace(/'[^']*hyperquext\.min\.js'/, "'hyperquext'")
          : code;
      writeFileSync(`${FOLDER}/${name}.ts`, script);
      return `${FOLDER}/${name}.ts`;
    });
    assert.isAbove(files.length, 20);
    const options = {
      strict: true,
      noImplicitAny: false,
      noEmit: true,
      skipLibCheck: true,
      types: ['node'],
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2023,
    };
    const host = ts.createCompilerHost(options);
    assert.equal(
      ts.formatDiagnostics(ts.getPreEmitDiagnostics(ts.createProgram(files, options, host)), host),
      '',
    );
  });

  for (const { name, language, code } of snippets) {
    it(`runs: ${name}`, async () => {
      const site = await serve((req, res) =>
        req.url === '/page' ? res.setHeader('content-type', 'text/html').end(local) : exampleSite(req, res),
      );
      const local = code
        .replaceAll('https://example.com', site.url)
        .replaceAll('proxy.example.com:3128', `127.0.0.1:${(await httpProxy()).port}`)
        .replaceAll(REDIS, code.includes(REDIS) ? await startRedis() : '')
        .replaceAll('listen(8080)', "listen(0, '127.0.0.1').unref()");
      assert.notInclude(local, 'example.com');
      if (language !== 'html') {
        const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2023 };
        writeFileSync(`${FOLDER}/${name}.js`, ts.transpileModule(local, { compilerOptions }).outputText);
        return run(process.execPath, [`${name}.js`], { cwd: FOLDER, timeout: 30_000 });
      }
      const browser = await launchChromium();
      afterTest(() => browser.close());
      const page = await browser.newPage();
      await page.goto(`${site.url}/page`);
      await page.getByText('hello').waitFor();
    });
  }

  it('links only to files that exist', () => {
    for (const page of pages) {
      for (const [, target] of readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)) {
        assert.isTrue(existsSync(path.join(path.dirname(page), target)), `${page}: ${target}`);
      }
    }
  });
});
