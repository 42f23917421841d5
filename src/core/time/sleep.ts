import { Timer } from '../../platform/timers.js';
import { aborted } from '../errors.js';
import { onAbort } from './signal.js';

/** Resolves after the delay, or rejects with an `AbortError`. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw aborted(signal.reason);
    const timer = new Timer(milliseconds, () => {
      stopListening?.();
      resolve();
    });
    const stopListening =
      signal &&
      onAbort(signal, () => {
        timer.stop();
        stopListening!();
        reject(aborted(signal.reason));
      });
  });
}
