import { closedEarly, isNetworkFailure } from '../../../platform/error.js';
import { ChunkBuffer } from '../../../platform/bytes/chunk-buffer.js';
import { realClock } from '../../../platform/index.js';
import { DONE, iterable } from '../../../platform/bytes/iterate.js';
import { Timer } from '../../../platform/util/timers.js';
import type { PendingGet } from './pending-get.js';

/** How far a body that others wait for may run ahead of its own reader. */
const MAX_BYTES_AHEAD = 16 * 1024 * 1024;

/**
 * Passes a body on. Once another request waits for it to be stored, it is pulled without regard to
 * its reader. If that takes too much memory or time, the waiting requests are released to be sent themselves.
 */
export function readingAhead(
  body: AsyncIterator<Uint8Array>,
  pending: PendingGet,
  timeout: number,
): AsyncIterableIterator<Uint8Array> {
  let ahead = new ChunkBuffer();
  let ending: { error: unknown } | 'end' | undefined;
  let pulling: Promise<void> | undefined;

  const pull = (): Promise<void> =>
    (pulling ??= body.next().then(
      ({ done, value }) => {
        pulling = undefined;
        if (done) ending = 'end';
        else ahead.add(value);
        if (done) pending.end('finished');
      },
      (error: unknown) => void (ending = { error }),
    ));

  async function readAhead(): Promise<void> {
    let inTime = true;
    const giveUp = (): void => {
      inTime = false;
      pending.releaseFollowers('finished');
    };
    const timer = new Timer(timeout, giveUp, realClock);
    while (!ending && inTime && ahead.size < MAX_BYTES_AHEAD) await pull();
    timer.stop();
    const wasAbandoned = typeof ending === 'object' && !isNetworkFailure(ending.error);
    pending.releaseFollowers(wasAbandoned ? 'abandoned' : 'finished');
  }

  pending.readAhead = () => void readAhead();
  if (pending.followers) pending.readAhead();

  return iterable<Uint8Array>({
    async next() {
      while (!ahead.size && !ending) await pull();
      if (ahead.size) {
        const value = ahead.view();
        ahead = new ChunkBuffer();
        return { value };
      }
      if (ending !== 'end') throw ending!.error;
      return DONE;
    },
    async return() {
      ending ??= { error: closedEarly() };
      await body.return?.();
      return DONE;
    },
  });
}
