// Runs the portable and the browser-only specs in each browser and on each transport, all side by side.
// Arguments narrow it down: node test-browser/run.js [chromium|firefox|webkit] [fetch|xhr] [WORD...] [--grep=TEXT]
import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import http2 from 'node:http2';
import { once } from 'node:events';
import { findFirefox, launchChromium, launchFirefox } from '../scripts/browsers.js';
import { findWebKit, launchWebKit } from '../scripts/webkit.js';
import { WEBKIT_LIMITS } from './webkit-limits.js';
import { certificates } from '../test/support/certificates.js';
import { startScriptedServer } from '../test/support/scripted-server.js';
import { specFiles } from '../test/support/spec-files.js';

const args = process.argv.slice(2);
const chosen = (...names) =>
  names.some((name) => args.includes(name)) ? names.filter((name) => args.includes(name)) : names;
const grep = args.find((arg) => arg.startsWith('--grep='))?.slice(7);
const words = args.filter((arg) => !/^(--.*|chromium|firefox|webkit|fetch|xhr)$/.test(arg));

const browserOnly = readdirSync('test-browser')
  .filter((name) => name.endsWith('.spec.js'))
  .map((name) => `test-browser/${name}`);
const specs = [
  ...specFiles(words).filter((file) => file.endsWith('.portable.spec.js')),
  ...(words.length > 0 ? [] : browserOnly),
].map((file) => `/${file}`);
const imports = { chai: '/node_modules/chai/index.js' };
for (const entry of ['', '/client', '/decorators', '/decorquest', '/streams', '/fetch'])
  imports[`hyperquext${entry}`] = '/dist/hyperquext.full.min.js';

const PAGE = `<!doctype html><meta charset="utf-8"><title>hyperquext</title>
<script type="importmap">${JSON.stringify({ imports })}</script>
<script src="/node_modules/mocha/mocha.js"></script>`;

async function serveFile(req, res) {
  const { pathname } = new URL(req.url, 'http://localhost');
  if (pathname === '/') return res.setHeader('content-type', 'text/html').end(PAGE);
  const source = await readFile(`.${pathname}`).catch(() => undefined);
  res.writeHead(source ? 200 : 404, { 'content-type': 'text/javascript; charset=utf-8' }).end(source);
}

/** Answers with what it has received so far when asked by GET, so a spec can watch an upload arrive. */
async function startHttp2Server() {
  let received = '';
  const server = http2.createSecureServer(certificates().server, (req, res) => {
    const answer = () =>
      res.writeHead(200, { 'access-control-allow-origin': '*', 'cache-control': 'no-store' }).end(received);
    if (req.method !== 'POST') return answer();
    received = '';
    req.on('data', (chunk) => (received += chunk)).on('end', answer);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

async function startInPage({ environment, files, only, excepted }) {
  globalThis.testEnvironment = environment;
  globalThis.mocha.setup({
    ui: 'bdd',
    timeout: 30_000,
    reporter: class {},
    forbidPending: true,
    forbidOnly: true,
    grep: only,
  });
  for (const file of files) await import(file);
  const result = { passed: 0, failures: [], excepted: [] };
  (function leaveOut(suite) {
    const isExcepted = (test) =>
      excepted.includes(test.fullTitle()) && result.excepted.push(test.fullTitle());
    suite.tests = suite.tests.filter((test) => !isExcepted(test));
    suite.suites.forEach(leaveOut);
  })(globalThis.mocha.suite);
  globalThis.testResult = new Promise((resolve) => {
    globalThis.mocha
      .run(() => resolve(result))
      .on('pass', () => result.passed++)
      .on('fail', (test, error) =>
        result.failures.push(`${test.fullTitle()}\n    ${error.message.split('\n')[0]}`),
      );
  });
}

/** The result, or null after a while: WebDriver limits how long one script may take. */
function resultInPage(patience) {
  return Promise.race([globalThis.testResult, new Promise((resolve) => setTimeout(resolve, patience, null))]);
}

const BROWSERS = {
  chromium: { launch: launchChromium, find: () => true },
  firefox: { launch: launchFirefox, find: findFirefox, needs: 'set FIREFOX_PATH, or put firefox on PATH' },
  webkit: { launch: launchWebKit, find: findWebKit, needs: 'install webkit2gtk-driver and xvfb' },
};

/** Resolves to whether every spec passed. Each run has a browser and servers of its own. */
async function runOn(runtime, transport) {
  const server = await startScriptedServer(serveFile);
  const http2Server = await startHttp2Server();
  const { origin, otherOrigin } = server;
  const http2Origin = `https://127.0.0.1:${http2Server.address().port}`;
  const browser = await BROWSERS[runtime].launch();
  const page = await browser.newPage({ ignoreHTTPSErrors: true });
  await page.goto(origin);
  const environment = { origin, otherOrigin, http2Origin, runtime, transport, options: { transport } };
  const limits = runtime === 'webkit' ? Object.values(WEBKIT_LIMITS).flat() : [];
  await page.evaluate(startInPage, { environment, files: specs, only: grep, excepted: limits });
  let result;
  while (!result) result = await page.evaluate(resultInPage, 30_000);
  const { passed, failures, excepted } = result;
  for (const title of excepted) console.log(`  NOT RUN, as the engine cannot pass it: ${title}`);
  for (const failure of failures) console.log(`  FAILED ${failure}`);
  console.log(`${runtime}-${transport}: ${passed} passed, ${failures.length} failed`);
  await page.context().close();
  await browser.close();
  server.close();
  http2Server.close();
  return failures.length === 0 && passed > 0;
}

async function runIn(runtime) {
  const { find, needs } = BROWSERS[runtime];
  if (!find()) {
    console.log(`${runtime}: NOT RUN, none found (${needs})`);
    return !process.env[`REQUIRE_${runtime.toUpperCase()}`];
  }
  const passes = await Promise.all(chosen('fetch', 'xhr').map((transport) => runOn(runtime, transport)));
  return passes.every(Boolean);
}

const passes = await Promise.all(chosen(...Object.keys(BROWSERS)).map(runIn));
process.exitCode = passes.every(Boolean) ? 0 : 1;
