import { asError, ignore } from '../../../core/toolkit.js';
import { closedEarly, HyperquextError } from '../../../platform/error.js';
import { realClock } from '../../../platform/index.js';
import { DONE, iterable } from '../../../platform/bytes/iterate.js';
import { Timer } from '../../../platform/util/timers.js';
import type { StoredHead } from '../rules/stored-head.js';
import type { CacheStore, StoredBody, StoredResponse } from './store.js';

/** Lets an invalidation of the URL stop a save that is under way. */
interface InvalidationCheck {
  readonly isInvalidated: boolean;
  write(step: () => Promise<void>): Promise<void>;
}

/** Wraps a store, so that a failure or a timeout is reported and does not fail the request. */
export class GuardedStore {
  readonly report: (error: unknown) => undefined;
  readonly timeout: number;
  readonly #store: CacheStore;

  constructor(store: CacheStore, timeout: number, report: (error: Error) => void) {
    this.#store = store;
    this.timeout = timeout;
    this.report = (error) => void report(asError(error));
  }

  async find(url: string): Promise<StoredResponse[]> {
    return (await this.#withTimeout(() => this.#store.find(url)).catch(this.report)) ?? [];
  }

  open(
    stored: StoredResponse,
    part?: Parameters<StoredResponse['open']>[0],
  ): Promise<StoredBody | undefined> {
    const opening = (async () => stored.open(part))();
    return this.#withTimeout(() => opening).catch((error: unknown) => {
      // If the store opens the body after the timeout, nobody else will close it.
      opening.then((body) => body?.close?.()).catch(ignore);
      return this.report(error);
    });
  }

  async refresh(stored: StoredResponse, head: StoredHead): Promise<boolean> {
    return Boolean(
      stored.refresh && (await this.#withTimeout(() => stored.refresh!(head)).catch(this.report)),
    );
  }

  remove(url: string, stored?: StoredResponse): Promise<void> {
    return this.#withTimeout(() => stored?.remove?.() ?? this.#store.invalidate(url)).catch(this.report);
  }

  /** This method alone throws, since a failed invalidation leaves an outdated response in the store. */
  invalidate(url: string): Promise<void> {
    return this.#withTimeout(() => this.#store.invalidate(url));
  }

  /** Passes the body on while the store takes it too. The slower of the two sets the pace. */
  async *saving(
    url: string,
    head: StoredHead,
    body: StoredBody['chunks'],
    pending: InvalidationCheck,
    cleanUp: (isStored: boolean) => Promise<unknown>,
  ): AsyncGenerator<Uint8Array> {
    type Delivery = IteratorResult<Uint8Array> | Promise<never>;
    let deliver: ((delivery: Delivery) => void) | undefined;
    let onStoreReady = ignore;
    let isStoreReading = true;
    let isStored = false;

    const chunks = iterable<Uint8Array>({
      next: () =>
        new Promise((resolve, reject) => {
          if (!isStoreReading) return reject(closedEarly());
          deliver = resolve;
          onStoreReady();
        }),
    });
    const stop = (error?: unknown): void => {
      if (isStoreReading && error) this.report(error);
      isStoreReading = false;
      deliver?.(Promise.reject(closedEarly()));
      deliver = undefined;
      onStoreReady();
    };
    const fail = (error: unknown): false => {
      stop(error);
      return false;
    };
    const saved = (async () => this.#store.save(url, head, chunks))().then(() => {
      stop();
      return true;
    }, fail);
    const offer = async (delivery: Delivery): Promise<void> => {
      if (isStoreReading && !deliver)
        await this.#withTimeout(() => new Promise<void>((resolve) => (onStoreReady = resolve))).catch(stop);
      deliver?.(delivery);
      deliver = undefined;
    };

    try {
      for await (const chunk of body) {
        if (pending.isInvalidated) stop();
        // The store gets a copy, since the reader may change the bytes.
        if (isStoreReading) await offer({ value: new Uint8Array(chunk) });
        yield chunk;
      }
      await pending.write(async () => {
        await offer(DONE);
        // The end of the body waits for the save, so that the very next request finds the response.
        if (isStoreReading) isStored = await this.#withTimeout(() => saved).catch(fail);
      });
    } finally {
      stop();
      await cleanUp(isStored);
    }
  }

  #withTimeout<Result>(operation: () => Promise<Result>): Promise<Result> {
    let timer: Timer;
    return new Promise<Result>((resolve, reject) => {
      const giveUp = (): void =>
        reject(new HyperquextError('ECACHE', 'the store did not answer within cacheTimeout'));
      timer = new Timer(this.timeout, giveUp, realClock);
      Promise.resolve(operation()).then(resolve, reject);
    }).finally(() => timer.stop());
  }
}
