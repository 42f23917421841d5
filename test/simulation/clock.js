// A call that must succeed cannot have a short timeout on a busy machine. It gets a long one, which
// is made to run out at the moment when the other side is known to have stalled.
import { setTimeout as sleep } from 'node:timers/promises';

/** How long anything that has to happen is waited for. Only a failing seed waits it out. */
export const PATIENCE = Number(process.env.PATIENCE ?? 30_000);

// The length tells whose timer it is. They stay under the 60 s to which a background refresh is cut.
const SHORTEST = 55_000;
export const responseTimeoutOf = (call) => SHORTEST + call.id;
// A download gives each request what is left of its total, so these lie far apart and are rounded up.
const DOWNLOAD_STEP = 10_000_000;
export const totalTimeoutOf = (call) =>
  call.read === 'download' ? DOWNLOAD_STEP * (call.id + 2) : SHORTEST + 100 + call.id;

const running = new Map();
const real = { setTimeout, clearTimeout };

globalThis.setTimeout = (callback, delay, ...rest) => {
  const timer = real.setTimeout(callback, delay, ...rest);
  if (delay >= SHORTEST && delay < SHORTEST + 200) running.set(timer, { callback, delay });
  if (delay > DOWNLOAD_STEP)
    running.set(timer, { callback, delay: Math.ceil(delay / DOWNLOAD_STEP) * DOWNLOAD_STEP });
  return timer;
};

globalThis.clearTimeout = (timer) => {
  running.delete(timer);
  real.clearTimeout(timer);
};

/** They are counted here since one that has been told not to hold the process shows nowhere else. */
export const runningTimeouts = () => running.size;

/** Fires the timers of this length, and says whether there were any. */
export function runOut(length) {
  const due = [...running].filter(([, { delay }]) => delay === length);
  for (const [timer, { callback }] of due) {
    clearTimeout(timer);
    callback();
  }
  return due.length > 0;
}

/** Whether the condition came true in time. */
export async function comesTrue(condition) {
  const end = performance.now() + PATIENCE;
  for (let pause = 1; !condition(); pause = Math.min(pause + 1, 50)) {
    if (performance.now() > end) return false;
    await sleep(pause);
  }
  return true;
}

/** Whether the promise resolved in time. */
export function endsInTime(promise) {
  let timer;
  const late = new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE, false)));
  return Promise.race([promise.then(() => true), late]).finally(() => clearTimeout(timer));
}
