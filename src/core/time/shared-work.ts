import { isDeadline } from '../../platform/error.js';
import { nextTick } from '../../platform/index.js';
import { aborted, ignore } from '../errors.js';
import { unlessAborted } from './signal.js';

interface Running<Result> {
  result: Promise<Result>;
  /** Gives the work up, and settles `result` with that of the work that has taken its place. */
  resolve(result: Result): void;
  controller: AbortController;
  waiters: number;
  /** How many waiters it has outlasted, one after the other. */
  deadlinesMissed: number;
}

/** Work that has outlasted so many deadlines in a row is taken to hang. */
const MAX_DEADLINES_MISSED = 2;

/**
 * Work that several calls wait for, such as a token or a lookup. It belongs to none of them: each leaves by
 * its own signal, and when the last has left the work is given up, so that the next call starts it afresh.
 */
export class SharedWork<Key, Result> {
  readonly #running = new Map<Key, Running<Result>>();

  /** Waits for the work under this key, and starts `work` if there is none. Without a signal, it never leaves. */
  async join(
    key: Key,
    work: (signal: AbortSignal) => Promise<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    if (signal?.aborted) throw aborted(signal.reason);
    const found = this.#running.get(key);
    // Where calls overlap there is no last one to leave, so work that hangs takes no new waiters.
    const running = found && found.deadlinesMissed < MAX_DEADLINES_MISSED ? found : this.#start(key, work);
    if (found && found !== running) running.result.then(found.resolve, ignore);
    const missedBefore = running.deadlinesMissed;
    running.waiters++;
    return unlessAborted(running.result, signal, () => {
      if (isDeadline(signal!.reason))
        running.deadlinesMissed = Math.max(running.deadlinesMissed, missedBefore + 1);
      this.#leave(key, running, signal!.reason);
    });
  }

  #start(key: Key, work: (signal: AbortSignal) => Promise<Result>): Running<Result> {
    const controller = new AbortController();
    let resolve!: (result: Result) => void;
    const result = new Promise<Result>((settle, reject) => {
      resolve = settle;
      // A microtask later, so that work which comes back for the same key finds itself listed.
      Promise.resolve(controller.signal)
        .then(work)
        .finally(() => this.#forget(key, running))
        .then(settle, reject);
    });
    const running: Running<Result> = {
      result,
      resolve: (other) => {
        resolve(other);
        controller.abort();
      },
      controller,
      waiters: 0,
      deadlinesMissed: 0,
    };
    result.catch(ignore);
    this.#running.set(key, running);
    return running;
  }

  #leave(key: Key, running: Running<Result>, reason: unknown): void {
    const giveUpIfUnwanted = (): void => {
      if (running.waiters) return;
      this.#forget(key, running);
      running.controller.abort(reason);
    };
    running.waiters--;
    if (isDeadline(reason)) giveUpIfUnwanted();
    // A call that has already been made starts on the next tick, and may still want it.
    else nextTick(() => void Promise.resolve().then(giveUpIfUnwanted));
  }

  #forget(key: Key, running: Running<Result>): void {
    if (this.#running.get(key) === running) this.#running.delete(key);
  }
}
