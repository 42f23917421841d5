// Test runners and frameworks replace globals, or run us in a sandbox that has its own. These are Node's.
import * as timers from 'node:timers';
import { scheduler } from 'node:timers/promises';
import { runInThisContext } from 'node:vm';
import type { Clock } from '../interface.js';

/** The global object that node:http sees. Under Jest it is not `globalThis`. */
const host = runInThisContext('globalThis') as typeof globalThis;
const hostProcess = host.process ?? process;

export const realClock: Clock = {
  setTimeout: timers.setTimeout,
  clearTimeout: timers.clearTimeout,
  performance: host.performance,
};

export function nextTick(task: () => void): void {
  hostProcess.nextTick(task);
}

export function webCrypto(): Crypto {
  return host.crypto;
}

let turn: Promise<void> | undefined;

/**
 * Runs the task once the event loop has read every socket that is ready. Handling the responses of
 * one turn together, and so sending their successors together, keeps the code hot in the CPU's
 * caches and wakes the server less often. A promise lets each task keep its own async context.
 */
export function afterReading(task: () => void): void {
  // This is `setImmediate` under a name that fake timers leave alone.
  turn ??= scheduler.yield().then(() => (turn = undefined));
  void turn.then(task);
}
