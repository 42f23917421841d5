// Runs the Node specs, several files at a time: node test/run.js [WORD...] [--undici | --http2] [--watch] [mocha's options]
// The words choose files by their paths, and come before mocha's options.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, watch, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { specFiles } from './support/spec-files.js';

// More than a small machine has cores, since a spec spends most of its time waiting.
const JOBS = 5;

const args = process.argv.slice(2);
const rest = args.filter((arg) => !['--undici', '--http2', '--watch'].includes(arg));
const firstOption = rest.findIndex((arg) => arg.startsWith('-'));
const words = firstOption < 0 ? rest : rest.slice(0, firstOption);
const mochaOptions = rest.slice(words.length);
const onUndici = args.includes('--undici');
if (onUndici) mochaOptions.push('--require', './test/support/on-undici.js');
const onHttp2 = args.includes('--http2');

/** These choose their transport themselves, or have none, so a run on undici would only repeat them. */
const SAME_ON_UNDICI = [
  'test/platform/http2/',
  'test/server/early-answers.spec.js',
  'test/server/reverse-proxy.spec.js',
  'test/client/fuzz.spec.js',
];

function suitsTransport(file) {
  // The specs that are not portable start HTTP/1.1 servers of their own.
  if (onHttp2) return file.includes('.portable.');
  return !onUndici || !SAME_ON_UNDICI.some((start) => file.startsWith(start));
}

const filesWith = (chosen) => specFiles(chosen).filter(suitsTransport);

/** Gives the scripted server a certificate that the specs trust. Node reads the variable only as it starts. */
async function trustNewIdentity() {
  const { server } = (await import('./support/certificates.js')).certificates();
  const folder = mkdtempSync(path.join(tmpdir(), 'hyperquext-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  process.env.HTTP2_IDENTITY = JSON.stringify(server);
  process.env.NODE_EXTRA_CA_CERTS = path.join(folder, 'ca.pem');
  writeFileSync(process.env.NODE_EXTRA_CA_CERTS, server.cert);
}

async function node(...given) {
  const [code] = await once(spawn(process.execPath, given, { stdio: 'inherit' }), 'exit');
  return code ?? 1;
}

/** A file that asks for more time starts early, so that the run does not end with it alone. */
const isLong = (file) => readFileSync(file, 'utf8').includes('.timeout(');

function runSpecs() {
  const unknown = words.find((word) => filesWith([word]).length === 0);
  if (unknown) {
    console.error(`No spec for this transport has "${unknown}" in its path.`);
    return 1;
  }
  const files = filesWith(words).sort((one, other) => isLong(other) - isLong(one));
  const jobs = mochaOptions.some((arg) => /^(-j|--jobs)/.test(arg))
    ? []
    : [`--jobs=${Math.min(JOBS, files.length)}`];
  return node('node_modules/mocha/bin/mocha.js', '--parallel', ...jobs, ...mochaOptions, ...files);
}

/** Resolves after the next change. Each folder is watched, as Node 20's recursive watch loses a replaced file. */
async function nextChange(...roots) {
  const watchers = roots
    .flatMap((root) => [root, ...readdirSync(root, { recursive: true }).map((name) => path.join(root, name))])
    .filter((name) => statSync(name, { throwIfNoEntry: false })?.isDirectory())
    .map((folder) => watch(folder));
  await Promise.race(watchers.map((watcher) => once(watcher, 'change')));
  for (const watcher of watchers) watcher.close();
  // An editor saves in several steps.
  await sleep(100);
}

if (onHttp2) await trustNewIdentity();
while (args.includes('--watch')) {
  const changed = nextChange('src', 'test');
  if ((await node('scripts/set-up.js', 'node')) === 0) await runSpecs();
  console.log('Watching src/ and test/. Ctrl-C ends it.');
  await changed;
}
process.exitCode = await runSpecs();
