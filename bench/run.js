// npm run bench -- [scenario...] [--rounds=5] [--write]
// --write puts the results of a whole run into docs/performance.md.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import { parseArgs, promisify } from 'node:util';
import { measureInChromium } from './chromium.js';
import { chart, markdown } from './report.js';
import { scenarios } from './scenarios.js';
import { startServers } from './servers.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '5' }, write: { type: 'boolean' } },
});

// Whether glibc gives freed chunks back between collections is luck of the heap's layout, and can halve any client.
const env = { ...process.env, MALLOC_TRIM_THRESHOLD_: 2 ** 28 };

async function measure(job) {
  if (job.measure === 'chromium') return measureInChromium(job);
  // hyperprox warns of a timer's overflow on each request, and printing that would slow it unfairly.
  const args = ['--expose-gc', '--no-warnings', 'bench/measures.js', JSON.stringify(job)];
  return JSON.parse((await promisify(execFile)(process.execPath, args, { timeout: 300_000, env })).stdout);
}

const servers = await startServers();
const all = scenarios(servers);
const sections = [
  `Measured on Node ${process.versions.node}, ${os.type()}, ${os.availableParallelism()} cores of ${os.cpus()[0].model.trim()}; medians of ${values.rounds} rounds.\n`,
];
try {
  for (const name of positionals.length ? positionals : Object.keys(all)) {
    if (!all[name]) throw new Error(`The scenarios are: ${Object.keys(all).join(', ')}`);
    const jobs = Object.entries(all[name].jobs);
    // In a process of its own, so that the measured one is new to the store.
    for (const [, job] of jobs) if (job.measure === 'fileCache') await measure({ ...job, fill: true });
    const samples = Object.fromEntries(jobs.map(([client]) => [client, []]));
    for (let round = 0; round < Number(values.rounds); round++) {
      for (const [client, job] of round % 2 ? jobs.toReversed() : jobs) {
        if (round < (job.rounds ?? Infinity)) samples[client].push(await measure(job));
      }
    }
    sections.push(markdown(all[name], samples));
    console.log(markdown(all[name], samples, { withTargets: true }));
    if (values.write && name === 'gets') writeFileSync('docs/performance.svg', chart(all[name], samples));
  }
} finally {
  await servers.stop();
}

if (values.write && !positionals.length) {
  const [method] = readFileSync('docs/performance.md', 'utf8').split('## Results');
  writeFileSync('docs/performance.md', `${method}## Results\n\n${sections.join('\n')}`);
}
