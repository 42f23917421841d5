import type { Clock } from '../interface.js';

const LONGEST_DELAY = 2 ** 31 - 1;

/** Whatever the globals are when it is used, so that a test's fake timers drive the delays that it has asked for. */
export const ambientClock: Clock = globalThis;

/** A timeout that can be pushed back cheaply, and whose delay cannot overflow. */
export class Timer {
  readonly #delay: number;
  readonly #onExpiry: () => void;
  readonly #clock: Clock;
  #since = 0;
  #running: { handle: unknown; clearTimeout: Clock['clearTimeout'] } | undefined;
  #stopped = false;

  constructor(delay: number, onExpiry: () => void, clock = ambientClock) {
    this.#delay = delay;
    this.#onExpiry = onExpiry;
    this.#clock = clock;
    this.refresh();
  }

  /** Starts the wait over, also after it has expired. */
  refresh(): void {
    this.#since = this.#clock.performance.now();
    if (!this.#running && !this.#stopped) this.#wait(this.#delay);
  }

  stop(): void {
    this.#stopped = true;
    const { handle, clearTimeout } = this.#running ?? {};
    clearTimeout?.(handle as never);
  }

  /** Lets the process exit meanwhile. In a browser and in jsdom a handle is only a number. */
  unref(): this {
    (this.#running?.handle as { unref?(): void } | undefined)?.unref?.();
    return this;
  }

  /** The time of day only says how far a refresh has moved the end, since some fake timers leave it real. */
  #wait(delay: number): void {
    // Taken as a pair, since fake timers may be switched on or off before this one is cleared.
    const { setTimeout, clearTimeout } = this.#clock;
    const since = this.#since;
    const onTimeout = (): void => {
      this.#running = undefined;
      const beyondLongest = delay > LONGEST_DELAY ? delay - LONGEST_DELAY : 0;
      const left = beyondLongest + (this.#since - since);
      if (left > 0) this.#wait(left);
      else this.#onExpiry();
    };
    this.#running = { handle: setTimeout(onTimeout, Math.ceil(clampDelay(delay))), clearTimeout };
  }
}

/** A delay that `setTimeout` can take without wrapping round. */
export function clampDelay(delay: number): number {
  return Math.min(delay, LONGEST_DELAY);
}
