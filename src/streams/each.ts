import { aborted, checkPace, ignore, onAbort, Pacer, type Pace } from '../core/toolkit.js';
import { leavable, release } from './runs.js';

export interface EachOptions extends Pace {
  /** How many inputs may be in hand at once: running, or done and not yet taken. Default: 10. */
  concurrency?: number;
  /** Yield in the order of the inputs, not as they finish. */
  ordered?: boolean;
  /** Aborting it ends the loop with an `AbortError`. */
  signal?: AbortSignal;
}

export type Outcome<Input, Value> =
  { input: Input; value: Value; error?: undefined } | { input: Input; value?: undefined; error: unknown };

export type Items<Item> = Iterable<Item> | AsyncIterable<Item>;

/**
 * Runs `work` on every input, a few at a time, and yields how each went. Inputs are pulled only as
 * there is room. The signal that `work` gets is aborted when the loop is left.
 * @example for await (const { input, value, error } of each(urls, (url) => client(url).text())) { ... }
 */
export function each<Input, Value>(
  inputs: Items<Input>,
  work: (input: Input, context: { signal: AbortSignal }) => Value | PromiseLike<Value>,
  options: EachOptions = {},
): AsyncGenerator<Outcome<Input, Value>, void, undefined> {
  const left = new AbortController();
  return leavable(outcomes(left, inputs, work, options), () => {
    left.abort();
    release(inputs);
  });
}

async function* outcomes<Input, Value>(
  left: AbortController,
  inputs: Items<Input>,
  work: (input: Input, context: { signal: AbortSignal }) => Value | PromiseLike<Value>,
  { concurrency = 10, perSecond, ordered, signal }: EachOptions,
): AsyncGenerator<Outcome<Input, Value>, void, undefined> {
  checkPace({ concurrency, perSecond });
  const context = { signal: left.signal };
  const pace = { concurrency };
  const rate = { perSecond };
  const [room, starts] = [new Pacer(), new Pacer()];
  const finished = new Map<number, Outcome<Input, Value>>();
  let [started, settled, yielded] = [0, 0, 0];
  let source: { error: unknown } | 'open' | 'ended' = 'open';
  let wake = ignore;

  async function run(input: Input, index: number): Promise<void> {
    let outcome: Outcome<Input, Value>;
    try {
      outcome = { input, value: await work(input, context) };
    } catch (error) {
      outcome = { input, error };
    }
    finished.set(ordered ? index : settled++, outcome);
    wake();
  }

  async function feed(): Promise<void> {
    room.tryEnter(pace);
    for await (const input of inputs) {
      if (!starts.tryEnter(rate)) await starts.enter(rate, left.signal);
      if (left.signal.aborted) return;
      void run(input, started++);
      if (!room.tryEnter(pace)) await room.enter(pace, left.signal);
    }
  }

  if (signal?.aborted) throw aborted(signal.reason);
  const stopListening = signal && onAbort(signal, () => left.abort(signal.reason));
  onAbort(left.signal, () => wake());
  void feed()
    .then(
      () => (source = 'ended'),
      (error: unknown) => (source = { error }),
    )
    .then(() => wake());

  try {
    while (source === 'open' || yielded < started) {
      if (left.signal.aborted) break;
      const outcome = finished.get(yielded);
      if (!outcome) await new Promise<void>((resolve) => (wake = resolve));
      else {
        finished.delete(yielded++);
        yield outcome;
        room.leave();
      }
    }
    if (signal?.aborted) throw aborted(signal.reason);
    if (left.signal.aborted) return;
    if (typeof source === 'object') throw (source as { error: unknown }).error;
  } finally {
    stopListening?.();
    if (source !== ('ended' as string) || yielded < started) left.abort();
    // A stream that is waiting for data would not hear that nobody wants it.
    if (source === 'open') release(inputs);
  }
}
