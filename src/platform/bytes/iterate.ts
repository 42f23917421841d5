import { closedEarly } from '../error.js';
import type { Emitter } from '../transport/stream-types.js';

/** Any stream that emits `data`: Node's, readable-stream's, or an old-style one. */
export interface EventStream extends Pick<Emitter, 'on'> {
  readonly destroyed?: boolean;
  readonly errored?: Error | null;
  readonly readableEnded?: boolean;
  pause?(): unknown;
  resume?(): unknown;
  destroy?(): unknown;
}

export const DONE = { done: true, value: undefined } as const;

/** Any iterator, as one that `for await` takes and whose `return` always gives a promise. */
export function iterable<Item>(iterator: AsyncIterator<Item>): AsyncIterableIterator<Item> {
  const result: AsyncIterableIterator<Item> = {
    next: () => iterator.next(),
    return: async () => (await iterator.return?.()) ?? DONE,
    [Symbol.asyncIterator]: () => result,
  };
  return result;
}

export type Ending = Error | 'end';

/** Calls back once with the stream's end or its error, at once if it is over already. Closing early is an error. */
export function onceOver(stream: EventStream, listener: (outcome: Ending) => void): void {
  let outcome: Ending | undefined;
  const settle = (result: Ending): void => {
    if (!outcome) listener((outcome = result));
  };
  stream.on('error', settle);
  stream.on('end', () => settle('end'));
  stream.on('close', () => outcome ?? settle(closedEarly()));
  if (stream.readableEnded) settle('end');
  else if (stream.errored || stream.destroyed) settle(stream.errored ?? closedEarly());
}

/**
 * Iterates a stream's chunks without copying them. It listens at once, so nothing is missed on a
 * stream that already flows, and it throws unless the stream came to its end.
 */
export function iterate(stream: EventStream): AsyncIterableIterator<Uint8Array> {
  const queue: Uint8Array[] = [];
  let outcome: Ending | undefined;
  let wake: (() => void) | undefined;

  onceOver(stream, (result) => {
    outcome = result;
    wake?.();
  });
  stream.on('data', (chunk: Uint8Array) => {
    queue.push(chunk);
    if (wake) wake();
    else stream.pause?.();
    wake = undefined;
  });

  return iterable<Uint8Array>({
    async next() {
      while (!queue.length && !outcome) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          stream.resume?.();
        });
      }
      if (queue.length) return { done: false, value: queue.shift()! };
      if (outcome !== 'end') throw outcome;
      return DONE;
    },
    async return() {
      stream.destroy?.();
      return DONE;
    },
  });
}
