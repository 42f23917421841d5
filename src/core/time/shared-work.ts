import { nextTick } from '../../platform/index.js';
import { aborted, ignore } from '../errors.js';
import { unlessAborted } from './signal.js';

interface Running<Result> {
  result: Promise<Result>;
  controller: AbortController;
  waiters: number;
}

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
    const running = this.#running.get(key) ?? this.#start(key, work);
    running.waiters++;
    return unlessAborted(running.result, signal, () => this.#leave(key, running));
  }

  #start(key: Key, work: (signal: AbortSignal) => Promise<Result>): Running<Result> {
    const controller = new AbortController();
    // A microtask later, so that work which comes back for the same key finds itself listed.
    const result = Promise.resolve(controller.signal)
      .then(work)
      .finally(() => this.#forget(key, running));
    const running: Running<Result> = { result, controller, waiters: 0 };
    result.catch(ignore);
    this.#running.set(key, running);
    return running;
  }

  #leave(key: Key, running: Running<Result>): void {
    running.waiters--;
    const giveUpIfUnwanted = (): void => {
      if (running.waiters) return;
      this.#forget(key, running);
      running.controller.abort();
    };
    // A call that has already been made starts on the next tick, and may still want it.
    nextTick(() => void Promise.resolve().then(giveUpIfUnwanted));
  }

  #forget(key: Key, running: Running<Result>): void {
    if (this.#running.get(key) === running) this.#running.delete(key);
  }
}
