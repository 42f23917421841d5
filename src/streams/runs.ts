import { aborted, ignore, onAbort } from '../core/toolkit.js';
import { DONE } from '../platform/bytes/iterate.js';

export interface RunSource<Item> {
  /** Adds the next items, and resolves to whether more may follow. */
  fill(items: Item[]): Promise<boolean>;
  /** Called once. It may come before the first `fill`, or while one is waiting. */
  close(): unknown;
}

/**
 * An async generator over items that come in runs. Unlike a real one it spends a single promise on
 * an item, and `return` ends its source at once, even while `next` is waiting.
 */
export class Runs<Item> implements AsyncGenerator<Item, void, undefined> {
  readonly #source: RunSource<Item>;
  readonly #signal: AbortSignal | undefined;
  #items: Item[] = [];
  #taken = 0;
  #open = true;
  #failure: { error: unknown } | undefined;
  #filling: Promise<void> | undefined;
  #interrupt = ignore;
  #stopListening: (() => void) | undefined;

  constructor(signal: AbortSignal | undefined, source: RunSource<Item>) {
    this.#signal = signal;
    this.#source = source;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Item, void>> {
    if (!this.#filling && this.#taken < this.#items.length)
      return Promise.resolve({ done: false, value: this.#items[this.#taken++]! });
    if (this.#open || this.#filling) return (this.#filling ??= this.#fill()).then(() => this.next());
    const failure = this.#failure;
    this.#failure = undefined;
    return failure ? Promise.reject(failure.error as Error) : Promise.resolve(DONE);
  }

  /** Moves the items that are ready, or else the next run, into `items`. False at the end. */
  async takeRun(items: Item[]): Promise<boolean> {
    const first = await this.next();
    if (first.done) return false;
    items.push(first.value);
    while (this.#taken < this.#items.length) items.push(this.#items[this.#taken++]!);
    return true;
  }

  async return(): Promise<IteratorResult<Item, void>> {
    const wasWaiting = this.#filling;
    const closing = this.#stop();
    // A generator that is the source cannot be left before its own wait is over.
    if (!wasWaiting) await closing;
    return DONE;
  }

  async throw(error: unknown): Promise<never> {
    await this.return();
    throw error;
  }

  async #fill(): Promise<void> {
    const signal = this.#signal;
    const abort = (): void => void this.#stop({ error: aborted(signal!.reason) });
    const items: Item[] = [];
    await new Promise<void>((resolve) => {
      this.#interrupt = resolve;
      if (signal?.aborted) return abort();
      this.#stopListening ??= signal && onAbort(signal, abort);
      const settle = (more: boolean, failure?: { error: unknown }): void => {
        if (!this.#open) return;
        // Not by way of `next`, where each empty run would add to a chain of promises.
        if (more && !items.length) return ask();
        if (!more) void this.#stop(failure);
        [this.#items, this.#taken] = [items, 0];
        resolve();
      };
      const ask = (): void =>
        void this.#source.fill(items).then(settle, (error: unknown) => settle(false, { error }));
      ask();
    });
    this.#filling = undefined;
  }

  async #stop(failure?: { error: unknown }): Promise<void> {
    const wasOpen = this.#open;
    [this.#open, this.#items, this.#failure] = [false, [], failure];
    this.#interrupt();
    this.#stopListening?.();
    try {
      if (wasOpen) await this.#source.close();
    } catch {
      // The loop is over, and has nobody to tell.
    }
  }

  static {
    // Gives it the tag of a generator, and `await using` where the runtime has that.
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(async function* () {}.prototype) as object);
  }
}

/** The generator, with a `return` that first calls `leave`, so that it need not wait for a pending `next`. */
export function leavable<Generator extends AsyncGenerator<unknown, void, undefined>>(
  generator: Generator,
  leave: () => void,
): Generator {
  const finish = generator.return.bind(generator);
  generator.return = (value) => (leave(), finish(value));
  return generator;
}

/** Ends a source that may be waiting, which a loop over it cannot do. */
export function release(source: object): void {
  const { destroy, return: finish } = source as { destroy?(): unknown; return?(): unknown };
  if (destroy) destroy.call(source);
  else Promise.resolve(finish?.call(source)).catch(ignore);
}
