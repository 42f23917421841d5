import { aborted, ignore, onAbort } from '../core/toolkit.js';
import { DONE } from '../platform/bytes/iterate.js';

export interface ItemSource<Item> {
  /** Adds the next items, and resolves to whether more may follow. */
  fill(items: Item[]): Promise<boolean>;
  /** Called once. It may come before the first `fill`, or while one is waiting. */
  close(): unknown;
}

/**
 * An async generator whose source supplies several items at a time. Unlike a native one, it costs only
 * one promise for each item, and `return` closes the source at once, even while `next` is waiting.
 */
export class BufferedGenerator<Item> implements AsyncGenerator<Item, void, undefined> {
  readonly #source: ItemSource<Item>;
  readonly #signal: AbortSignal | undefined;
  #items: Item[] = [];
  #taken = 0;
  #open = true;
  #failure: { error: unknown } | undefined;
  #filling: Promise<void> | undefined;
  #interrupt = ignore;
  #stopListening: (() => void) | undefined;

  constructor(signal: AbortSignal | undefined, source: ItemSource<Item>) {
    this.#signal = signal;
    this.#source = source;
  }

  /** As a native one has. It keeps Vue from wrapping it in a Proxy, which private fields do not survive. */
  get [Symbol.toStringTag](): string {
    return 'AsyncGenerator';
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
    return failure ? Promise.reject(failure.error) : Promise.resolve(DONE);
  }

  /**
   * Moves the buffered items into `items`, and waits for some if there are none. Resolves to false at the
   * end.
   */
  async takeBuffered(items: Item[]): Promise<boolean> {
    const first = await this.next();
    if (first.done) return false;
    items.push(first.value);
    while (this.#taken < this.#items.length) items.push(this.#items[this.#taken++]!);
    return true;
  }

  async return(): Promise<IteratorResult<Item, void>> {
    const wasWaiting = this.#filling;
    const closing = this.#stop();
    // If the source is a generator that is waiting, it closes only after that wait, which may never end.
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
        // An empty result is retried here. Going back through `next` would grow a chain of promises each
        // time.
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
      // The caller's loop has ended, so there is nowhere to report a failure to close.
    }
  }

  static {
    // Gives it the tag of a generator, and `await using` where the runtime has that.
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(async function* () {}.prototype) as object);
  }
}

/**
 * A native generator queues `return` behind a pending `next`. This makes it call `onReturn` at once, which
 * can end that wait.
 */
export function withReturnHook<Generator extends AsyncGenerator<unknown, void, undefined>>(
  generator: Generator,
  onReturn: () => void,
): Generator {
  const finish = generator.return.bind(generator);
  generator.return = (value) => {
    onReturn();
    return finish(value);
  };
  return generator;
}

/** Closes a source from outside, because a `for await` loop cannot be left while it waits for an item. */
export function closeSource(source: object): void {
  const { destroy, return: finish } = source as { destroy?(): unknown; return?(): unknown };
  if (destroy) destroy.call(source);
  else Promise.resolve(finish?.call(source)).catch(ignore);
}
