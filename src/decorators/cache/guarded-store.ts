import { asError, ignore } from '../../core/toolkit.js';
import { closedEarly, HyperquextError } from '../../platform/error.js';
import { realClock } from '../../platform/index.js';
import { DONE, iterable } from '../../platform/bytes/iterate.js';
import { Timer } from '../../platform/util/timers.js';
import type { CacheStore, StoredBody, StoredHead, StoredResponse } from './store.js';
import type { Passage } from './traffic.js';

/** A store whose failures and silences are reported, and cost the request nothing else. */
export class GuardedStore {
  readonly report: (error: unknown) => undefined;
  readonly patience: number;
  readonly #store: CacheStore;

  constructor(store: CacheStore, patience: number, report: (error: Error) => void) {
    this.#store = store;
    this.patience = patience;
    this.report = (error) => void report(asError(error));
  }

  async find(url: string): Promise<StoredResponse[]> {
    return (await this.#inTime(() => this.#store.find(url)).catch(this.report)) ?? [];
  }

  open(
    stored: StoredResponse,
    part?: Parameters<StoredResponse['open']>[0],
  ): Promise<StoredBody | undefined> {
    const opening = (async () => stored.open(part))();
    return this.#inTime(() => opening).catch((error: unknown) => {
      // A body that comes too late has nobody else to close it.
      opening.then((body) => body?.close?.()).catch(ignore);
      return this.report(error);
    });
  }

  async refresh(stored: StoredResponse, head: StoredHead): Promise<boolean> {
    return Boolean(stored.refresh && (await this.#inTime(() => stored.refresh!(head)).catch(this.report)));
  }

  remove(url: string, stored?: StoredResponse): Promise<void> {
    return this.#inTime(() => stored?.remove?.() ?? this.#store.invalidate(url)).catch(this.report);
  }

  /** Unlike the others, this one throws. */
  invalidate(url: string): Promise<void> {
    return this.#inTime(() => this.#store.invalidate(url));
  }

  /** Passes the body on while the store takes it too. The slower of the two sets the pace. */
  async *saving(
    url: string,
    head: StoredHead,
    body: StoredBody['chunks'],
    passage: Passage,
    settle: (isStored: boolean) => Promise<unknown>,
  ): AsyncGenerator<Uint8Array> {
    type Delivery = IteratorResult<Uint8Array> | Promise<never>;
    let deliver: ((delivery: Delivery) => void) | undefined;
    let wake = ignore;
    let storing = true;
    let [isStored, hasFailed] = [false, false];

    const chunks = iterable<Uint8Array>({
      next: () =>
        new Promise((resolve, reject) => {
          if (!storing) return reject(closedEarly());
          deliver = resolve;
          wake();
        }),
    });
    const stop = (error?: unknown): void => {
      if (storing && error) this.report(error);
      hasFailed ||= Boolean(error);
      storing = false;
      deliver?.(Promise.reject(closedEarly()));
      deliver = undefined;
      wake();
    };
    const saved = (async () => this.#store.save(url, head, chunks))().then(() => stop(), stop);
    const offer = async (delivery: Delivery): Promise<void> => {
      if (storing && !deliver)
        await this.#inTime(() => new Promise<void>((resolve) => (wake = resolve))).catch(stop);
      deliver?.(delivery);
      deliver = undefined;
    };

    try {
      for await (const chunk of body) {
        // Copied, since the reader may change its bytes.
        if (passage.outdated) stop();
        if (storing) await offer({ value: new Uint8Array(chunk) });
        yield chunk;
      }
      await passage.write(async () => {
        await offer(DONE);
        // A request made as soon as this one ends must find the response.
        if (!storing) return;
        isStored = true;
        await this.#inTime(() => saved).catch(stop);
      });
    } finally {
      stop();
      await settle(isStored && !hasFailed);
    }
  }

  #inTime<Result>(ask: () => Promise<Result>): Promise<Result> {
    let timer: Timer;
    return new Promise<Result>((resolve, reject) => {
      const giveUp = (): void =>
        reject(new HyperquextError('ECACHE', 'the store did not answer within cacheTimeout'));
      timer = new Timer(this.patience, giveUp, realClock);
      Promise.resolve(ask()).then(resolve, reject);
    }).finally(() => timer.stop());
  }
}
