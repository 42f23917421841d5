// Keeps each client warm in its own process, and gives them short slices in shuffled order.
import { execFile, fork } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { promisify } from 'node:util';

export const CONTROL = 'control';

const SLICE = { leadIn: 30, duration: 120 };
const ONE_STEP = { leadIn: 0, duration: 1 };
// On a slow machine, a client with more code is still being compiled after two seconds.
const WARM_UP = { leadIn: 0, duration: 3500 };
const ROUNDS = 12;

// Whether glibc gives freed chunks back between collections is luck of the heap's layout, and can halve any client.
const env = { ...process.env, MALLOC_TRIM_THRESHOLD_: 2 ** 28 };

function answerOf(child) {
  return new Promise((resolve, reject) => {
    const onExit = (code) => reject(new Error(`${child.spawnargs.at(-1)} ended with ${code}`));
    child.once('exit', onExit).once('message', (answer) => resolve(answer, child.off('exit', onExit)));
  });
}

async function start(job) {
  if (job.work === 'cold') {
    const args = ['bench/cold-start.js', job.client, job.url];
    return {
      run: async () => JSON.parse((await promisify(execFile)(process.execPath, args)).stdout),
      stop() {},
    };
  }
  const child = fork('bench/runner.js', [JSON.stringify(job)], { env, execArgv: ['--no-warnings'] });
  await answerOf(child);
  return { run: (slice) => answerOf(child, child.send(slice)), stop: () => child.kill() };
}

function shuffled(list) {
  const left = [...list];
  return list.map(() => left.splice(randomInt(left.length), 1)[0]);
}

/** One set of new processes. Resolves to its rounds, each with one result for each client. */
export async function measureSet({ ours, peer, others, job, rounds }) {
  const names = [...new Set([ours, peer, CONTROL, ...others.flat()])];
  const runners = new Map();
  try {
    for (const name of shuffled(names)) {
      runners.set(name, await start({ ...job, client: name === CONTROL ? peer : name }));
      await runners.get(name).run(rounds ? { ...WARM_UP, duration: 400 } : WARM_UP);
    }
    const results = [];
    while (results.length < (rounds ?? ROUNDS)) {
      const round = {};
      for (const name of shuffled(names))
        round[name] = await runners.get(name).run(rounds ? ONE_STEP : SLICE);
      results.push(round);
    }
    return results;
  } finally {
    for (const runner of runners.values()) runner.stop();
  }
}
