import { closedEarly, isNetworkFailure } from '../../platform/error.js';
import { ChunkBuffer } from '../../platform/bytes/chunk-buffer.js';
import { realClock } from '../../platform/index.js';
import { DONE, iterable } from '../../platform/bytes/iterate.js';
import { Timer } from '../../platform/util/timers.js';
import type { Passage } from './traffic.js';

/** How far a body that others wait for may run ahead of its own reader. */
const READ_AHEAD = 16 * 1024 * 1024;

/**
 * Passes a body on. Once another request waits for it to be stored, it is pulled without regard to
 * its reader. If that takes too much memory or time, the others are sent on their own way.
 */
export function readingAhead(
  body: AsyncIterator<Uint8Array>,
  passage: Passage,
  patience: number,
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
        if (done) passage.end('over');
      },
      (error: unknown) => void (ending = { error }),
    ));

  async function hurry(): Promise<void> {
    let inTime = true;
    const giveUp = (): void => {
      inTime = false;
      passage.land('over');
    };
    const timer = new Timer(patience, giveUp, realClock);
    while (!ending && inTime && ahead.size < READ_AHEAD) await pull();
    timer.stop();
    const wasLeft = typeof ending === 'object' && !isNetworkFailure(ending.error);
    passage.land(wasLeft ? 'abandoned' : 'over');
  }

  passage.hurry = () => void hurry();
  if (passage.followers) passage.hurry();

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
