// Runs the simulation. SEEDS is one seed or a range, such as 1..10000.
// It stops at the first failure, since what that seed has left behind would be blamed on the next.
import { inspect } from 'node:util';
import { draw } from './draw.js';
import { simulate } from './simulate.js';

const range = /^(\d+)(?:\.\.(\d+))?$/.exec(process.env.SEEDS ?? '1..500');
if (!range) throw new Error('SEEDS must be a number, or a range such as 1..500');
const [first, last] = [Number(range[1]), Number(range[2] ?? range[1])];
let seed = first;

function fail(faults, log = []) {
  const show = (value) => inspect(value, { depth: null, breakLength: Infinity, compact: true });
  const { client, server, users, calls } = draw(seed);
  const requests = log.map(
    ({ call, origin, status, mishap, headers }) =>
      `call ${call.id} at ${origin}: ${status ?? mishap ?? 'served'} ${headers.range ?? ''}`,
  );
  const section = (title, lines) => `${title}\n${lines.map((line) => `  ${line}\n`).join('')}`;
  console.error(section(`Seed ${seed} failed:`, faults));
  console.error(section('Its draw:', [{ client }, { server }, ...users, ...calls].map(show)));
  console.error(section('What the server saw:', requests));
  console.error(`Run it again with: SEEDS=${seed} npm run test:simulation`);
  process.exit(1);
}

process.on('uncaughtException', (error) => fail([`uncaught: ${inspect(error)}`]));
// This is how Node tells of listeners that pile up, and of a file that only the garbage collector closed.
process.on('warning', ({ message }) => /memory leak|garbage collection/.test(message) && fail([message]));

const startedAt = performance.now();
for (; seed <= last; seed++) {
  const { faults, log } = await simulate(draw(seed));
  if (faults.length) fail(faults, log);
}
console.log(`Seeds ${first} to ${last} passed in ${Math.round((performance.now() - startedAt) / 1000)} s`);
