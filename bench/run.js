// npm run bench -- [scenario...] [--sets=3] [--write]
// --write puts the results of a whole run into docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import { parseArgs } from 'node:util';
import { measureSet } from './measure.js';
import { chart, tableHead, tableRows } from './report.js';
import { scenarios } from './scenarios.js';
import { startServers } from './servers.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { sets: { type: 'string', default: '3' }, write: { type: 'boolean' } },
});
if (values.write && positionals.length) throw new Error('--write needs a whole run');

const servers = await startServers();
const all = scenarios(servers);
const table = [tableHead()];
console.log(table[0]);
try {
  for (const name of positionals.length ? positionals : Object.keys(all)) {
    if (!all[name]) throw new Error(`The scenarios are: ${Object.keys(all).join(', ')}`);
    const sets = [];
    while (sets.length < Number(values.sets)) sets.push(await measureSet(all[name]));
    table.push(tableRows(all[name], sets));
    console.log(table.at(-1));
    if (values.write && name === 'fifty') writeFileSync('docs/performance.svg', chart(all[name], sets));
  }
} finally {
  await servers.stop();
}

if (values.write) {
  const machine = `Node ${process.versions.node}, ${os.type()} and ${os.availableParallelism()} cores of ${os.cpus()[0].model.trim()}`;
  const results = `## Results\n\nThese are from one run of ${values.sets} sets, on ${machine}.\n\n${table.join('\n')}\n\n`;
  const page = readFileSync('docs/performance.md', 'utf8');
  writeFileSync('docs/performance.md', page.replace(/^## Results\n.*?(?=^## )/ms, results));
}
