import { aborted, checkPace, ignore, onAbort, Pacer, type Pace } from '../core/toolkit.js';
import { withReturnHook, closeSource } from './buffered-generator.js';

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
 * there is slots. The signal that `work` gets is aborted when the loop is left.
 * @example for await (const { input, value, error } of each(urls, (url) => client(url).text())) { ... }
 */
export function each<Input, Value>(
  inputs: Items<Input>,
  work: (input: Input, context: { signal: AbortSignal }) => Value | PromiseLike<Value>,
  options: EachOptions = {},
): AsyncGenerator<Outcome<Input, Value>, void, undefined> {
  const cancellation = new AbortController();
  return withReturnHook(outcomes(cancellation, inputs, work, options), () => {
    cancellation.abort();
    closeSource(inputs);
  });
}

async function* outcomes<Input, Value>(
  cancellation: AbortController,
  inputs: Items<Input>,
  work: (input: Input, context: { signal: AbortSignal }) => Value | PromiseLike<Value>,
  { concurrency = 10, perSecond, ordered, signal }: EachOptions,
): AsyncGenerator<Outcome<Input, Value>, void, undefined> {
  checkPace({ concurrency, perSecond });
  const context = { signal: cancellation.signal };
  const pace = { concurrency };
  const rate = { perSecond };
  const slots = new Pacer();
  const rateLimiter = new Pacer();
  const finished = new Map<number, Outcome<Input, Value>>();
  let [started, settled, yielded] = [0, 0, 0];
  // The cast stops TypeScript from narrowing to 'open': it does not see the assignments in callbacks.
  let inputState = 'open' as { error: unknown } | 'open' | 'ended';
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
    slots.tryEnter(pace);
    for await (const input of inputs) {
      if (!rateLimiter.tryEnter(rate)) await rateLimiter.enter(rate, cancellation.signal);
      if (cancellation.signal.aborted) return;
      void run(input, started++);
      if (!slots.tryEnter(pace)) await slots.enter(pace, cancellation.signal);
    }
  }

  if (signal?.aborted) throw aborted(signal.reason);
  const stopListening = signal && onAbort(signal, () => cancellation.abort(signal.reason));
  onAbort(cancellation.signal, () => wake());
  void feed()
    .then(
      () => (inputState = 'ended'),
      (error: unknown) => (inputState = { error }),
    )
    .then(() => wake());

  try {
    while (inputState === 'open' || yielded < started) {
      if (cancellation.signal.aborted) break;
      const outcome = finished.get(yielded);
      if (!outcome) await new Promise<void>((resolve) => (wake = resolve));
      else {
        finished.delete(yielded++);
        yield outcome;
        slots.leave();
      }
    }
    if (signal?.aborted) throw aborted(signal.reason);
    if (cancellation.signal.aborted) return;
    if (typeof inputState === 'object') throw inputState.error;
  } finally {
    stopListening?.();
    if (inputState !== 'ended' || yielded < started) cancellation.abort();
    // `feed` may be stuck waiting for the next input, and cannot close the source itself.
    if (inputState === 'open') closeSource(inputs);
  }
}
