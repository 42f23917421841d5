import { realClock } from '../../platform/index.js';
import type { Clock } from '../../platform/interface.js';
import { ambientClock, Timer } from '../../platform/util/timers.js';
import { aborted } from '../errors.js';
import { onAbort } from './signal.js';

/** Resolves after the delay, or rejects with an `AbortError`. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  // A zero delay uses the real clock, because a test would not think to advance its fake timers for it.
  return sleepOn(milliseconds > 0 ? ambientClock : realClock, milliseconds, signal);
}

export function sleepOn(clock: Clock, milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw aborted(signal.reason);
    const timer = new Timer(
      milliseconds,
      () => {
        stopListening?.();
        resolve();
      },
      clock,
    );
    const stopListening =
      signal &&
      onAbort(signal, () => {
        timer.stop();
        stopListening!();
        reject(aborted(signal.reason));
      });
  });
}
