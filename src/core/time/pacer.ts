import { Timer } from '../../platform/util/timers.js';
import { aborted, invalid } from '../errors.js';
import { onAbort } from './signal.js';

export interface Pace {
  /** How many may run at once. */
  concurrency?: number;
  /** How many may start in a second, evenly spaced. It may be below 1. */
  perSecond?: number;
}

interface Waiter {
  pace: Pace;
  start(): void;
  cancelled: boolean;
  next?: Waiter;
}

/** A timer that fires this late does not slow the rate. */
const TIMER_SLACK = 2;

export function checkPace(pace: Pace): void {
  const { concurrency = 1, perSecond = 1 } = pace;
  if (typeof pace !== 'object') throw invalid('throttle takes { concurrency, perSecond }');
  if (!(concurrency >= 1 && perSecond > 0))
    throw invalid('concurrency must be at least 1, and perSecond above 0');
}

/** Hands out turns, first come first served. */
export class Pacer {
  readonly #onIdle: (() => void) | undefined;
  #running = 0;
  #nextStart = -Infinity;
  #heldUntil = -Infinity;
  #lastSeenTime = -Infinity;
  #first: Waiter | undefined;
  #last: Waiter | undefined;
  #timer: Timer | undefined;

  /** `onIdle` is called when nothing runs or waits, and there is nothing left to remember. */
  constructor(onIdle?: () => void) {
    this.#onIdle = onIdle;
  }

  /** Takes a turn if there is one free right now. */
  tryEnter(pace: Pace): boolean {
    return !this.#first && this.#tryTakeTurn(pace);
  }

  /** Waits for a turn, or rejects when the signal aborts. */
  enter(pace: Pace, signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      if (signal.aborted) throw aborted(signal.reason);
      const stopListening = onAbort(signal, () => {
        waiter.cancelled = true;
        stopListening();
        reject(aborted(signal.reason));
        this.#startWaiters();
      });
      const waiter: Waiter = {
        pace,
        cancelled: false,
        start() {
          stopListening();
          resolve();
        },
      };
      if (this.#first) this.#last!.next = waiter;
      else this.#first = waiter;
      this.#last = waiter;
      this.#startWaiters();
    });
  }

  leave(): void {
    this.#running--;
    this.#startWaiters();
  }

  holdBack(milliseconds: number): void {
    this.#heldUntil = Math.max(this.#now() + milliseconds, this.#heldUntil);
    this.#nextStart = Math.max(this.#heldUntil, this.#nextStart);
  }

  get isHeldBack(): boolean {
    return this.#now() < this.#heldUntil;
  }

  /** The clock goes back when a test switches its fake timers on or off, and what was due by the old one is due now. */
  #now(): number {
    const now = performance.now();
    if (now < this.#lastSeenTime) this.#nextStart = this.#heldUntil = -Infinity;
    return (this.#lastSeenTime = now);
  }

  #tryTakeTurn({ concurrency = Infinity, perSecond = Infinity }: Pace): boolean {
    const now = this.#now();
    if (this.#running + 1 > concurrency || now < this.#nextStart) return false;
    this.#running++;
    this.#nextStart = (now - this.#nextStart > TIMER_SLACK ? now : this.#nextStart) + 1000 / perSecond;
    return true;
  }

  #startWaiters(): void {
    this.#timer?.stop();
    for (let waiter; (waiter = this.#first) && (waiter.cancelled || this.#tryTakeTurn(waiter.pace));) {
      this.#first = waiter.next;
      if (!waiter.cancelled) waiter.start();
    }
    if (!this.#first && (this.#running || !this.#onIdle)) return;
    const wait = this.#nextStart - performance.now();
    const blockedByTime = this.#first && this.#running + 1 <= (this.#first.pace.concurrency ?? Infinity);
    if (blockedByTime || wait > 0) {
      const awaited = this.#nextStart;
      this.#timer = new Timer(wait, () => {
        // Mock timers fire without moving `performance.now()`, so the timer is trusted over the clock.
        const now = performance.now();
        if (this.#nextStart === awaited && awaited - now > TIMER_SLACK)
          this.#nextStart = this.#heldUntil = now;
        this.#startWaiters();
      });
      if (!this.#first) this.#timer.unref();
    } else if (!this.#first) this.#onIdle!();
  }
}
