// Runs the Node specs, several files at a time: node test/run.js [WORD...] [--undici] [--watch] [mocha's options]
// The words choose files by their paths, and come before mocha's options.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, watch } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { specFiles } from './support/spec-files.js';

// More than a small machine has cores, since a spec spends most of its time waiting.
const JOBS = 5;

const args = process.argv.slice(2);
const rest = args.filter((arg) => arg !== '--undici' && arg !== '--watch');
const firstOption = rest.findIndex((arg) => arg.startsWith('-'));
const words = firstOption < 0 ? rest : rest.slice(0, firstOption);
const mochaOptions = rest.slice(words.length);
if (args.includes('--undici')) mochaOptions.push('--require', './test/support/on-undici.js');

async function node(...given) {
  const [code] = await once(spawn(process.execPath, given, { stdio: 'inherit' }), 'exit');
  return code ?? 1;
}

/** A file that asks for more time starts early, so that the run does not end with it alone. */
const isLong = (file) => readFileSync(file, 'utf8').includes('this.timeout(');

function runSpecs() {
  const unknown = words.find((word) => specFiles([word]).length === 0);
  if (unknown) {
    console.error(`No spec has "${unknown}" in its path.`);
    return 1;
  }
  const files = specFiles(words).sort((one, other) => isLong(other) - isLong(one));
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

while (args.includes('--watch')) {
  const changed = nextChange('src', 'test');
  if ((await node('scripts/set-up.js', 'node')) === 0) await runSpecs();
  console.log('Watching src/ and test/. Ctrl-C ends it.');
  await changed;
}
process.exitCode = await runSpecs();
