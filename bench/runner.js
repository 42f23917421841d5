// One client, kept warm in a process of its own. Each message asks for one slice of work, and is answered with its speed.
import { CLIENTS } from './clients.js';
import { peakMemory } from './fixtures.js';
import { WORK } from './work.js';

const job = JSON.parse(process.argv[2]);
const step = WORK[job.work](await CLIENTS[job.client](job), job);

/** The timing starts and ends when a step does, so that long steps count in full. */
async function slice({ leadIn, duration }) {
  const calledAt = performance.now();
  let startedAt = leadIn ? undefined : calledAt;
  let [done, endedAt] = [0, undefined];
  async function loop() {
    while (!endedAt) {
      const units = await step();
      const now = performance.now();
      if (endedAt) return;
      if (startedAt === undefined) startedAt = now - calledAt >= leadIn ? now : undefined;
      else done += units;
      if (now - startedAt >= duration) endedAt = now;
    }
  }
  await Promise.all(Array.from({ length: job.atATime ?? 1 }, loop));
  return { rate: (done * 1000) / (endedAt - startedAt), memory: peakMemory() };
}

process.on('message', async (request) => process.send(await slice(request)));
process.on('disconnect', () => process.exit());
process.send('ready');
