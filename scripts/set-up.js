// Installs the dependencies and builds, each only if it must. It needs nothing but Node and npm.
// With the argument `node`, only the Node build has to be up to date.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';

function changedAt(file) {
  if (!existsSync(file)) return 0;
  const stats = statSync(file);
  if (!stats.isDirectory()) return stats.mtimeMs;
  return Math.max(stats.mtimeMs, ...readdirSync(file).map((name) => changedAt(path.join(file, name))));
}

// Standard output is kept free for `npm start -- URL`.
const run = (command) => execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json') - 5000) {
  run('npm ci --include=dev --ignore-scripts');
}

// Each build writes this file or folder last, so one that was interrupted does not count.
const onlyNode = process.argv[2] === 'node';
const builtAt = changedAt(onlyNode ? 'dist/node/shared/socks.js' : 'dist/types');
if (builtAt < Math.max(...['src', 'rollup.config.mjs', 'scripts/build'].map(changedAt))) {
  run(`node node_modules/rollup/dist/bin/rollup -c --silent${onlyNode ? ' --environment ONLY:node' : ''}`);
}
