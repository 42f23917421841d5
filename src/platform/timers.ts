const LONGEST_DELAY = 2 ** 31 - 1;

/** A timeout that can be pushed back cheaply, and whose delay cannot overflow. */
export class Timer {
  readonly #delay: number;
  readonly #onExpiry: () => void;
  #since = 0;
  /** What is left of the delay when the running timeout fires, apart from a refresh. */
  #rest = 0;
  #handle: ReturnType<typeof setTimeout> | undefined;
  #stopped = false;

  constructor(delay: number, onExpiry: () => void) {
    this.#delay = delay;
    this.#onExpiry = onExpiry;
    this.refresh();
  }

  /** Starts the wait over, also after it has expired. */
  refresh(): void {
    this.#since = performance.now();
    if (!this.#handle && !this.#stopped) this.#wait(this.#delay);
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#handle);
  }

  /** Lets the process exit meanwhile. */
  unref(): void {
    this.#handle?.unref?.();
  }

  /** The clock only says how far a refresh has moved the end, so that a test's mock timers work. */
  #wait(delay: number): void {
    const since = this.#since;
    this.#rest = delay - clampDelay(delay);
    this.#handle = setTimeout(
      () => {
        this.#handle = undefined;
        const left = this.#rest + this.#since - since;
        if (left > 0) this.#wait(left);
        else this.#onExpiry();
      },
      Math.ceil(clampDelay(delay)),
    );
  }
}

/** A delay that `setTimeout` can take without wrapping round. */
export function clampDelay(delay: number): number {
  return Math.min(delay, LONGEST_DELAY);
}
