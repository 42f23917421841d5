// The GETs that are under way in this process, by URL. An invalidation has to reach them. When several
// miss at once, the first becomes the leader and is sent, and the others follow: they wait for its response.
import { phasesOf, unlessAborted, type ParsedOptions } from '../../../core/toolkit.js';
import { Timer } from '../../../platform/util/timers.js';

const pendingByUrl = new Map<string, Set<PendingGet>>();

/** After `finished`, followers that still miss are all sent. After `abandoned`, one of them becomes the leader. */
export type LeaderOutcome = 'finished' | 'abandoned';

export class PendingGet {
  /** Set when the URL has been invalidated since this request began, so its answer is not stored. */
  isInvalidated = false;
  /** Set when another request has stored something for the URL, which a lookup may have just missed. */
  mayHaveMissedSave = false;
  /** Starts to save the body without waiting for its reader. Set once there is a body. */
  readAhead: (() => void) | undefined;
  followers = 0;
  readonly #url: string;
  #writing: Promise<unknown> | undefined;
  #leadership:
    | { store: object; key: string; outcome: Promise<LeaderOutcome>; resolve(result: LeaderOutcome): void }
    | undefined;

  constructor(url: string) {
    this.#url = url;
    pendingByUrl.set(url, (pendingByUrl.get(url) ?? new Set<PendingGet>()).add(this));
  }

  /** A lookup sees every change made before it, so only later changes need to be remembered. */
  beginLookup(): void {
    this.mayHaveMissedSave = false;
    this.isInvalidated = false;
  }

  /** Keeps the response out of the store, and resolves when a write that has already begun is over. */
  async invalidate(): Promise<void> {
    this.isInvalidated = true;
    this.releaseFollowers('abandoned');
    await this.#writing;
  }

  /** Gives the outcome of the leader that is fetching the same response, if there is one. */
  follow(store: object, key: string): Promise<LeaderOutcome> | undefined {
    for (const other of pendingByUrl.get(this.#url) ?? []) {
      const leadership = other.#leadership;
      if (leadership?.store !== store || leadership.key !== key) continue;
      if (!other.followers++) other.readAhead?.();
      return leadership.outcome;
    }
    return undefined;
  }

  lead(store: object, key: string): void {
    let resolve!: (result: LeaderOutcome) => void;
    const outcome = new Promise<LeaderOutcome>((settle) => (resolve = settle));
    this.#leadership = { store, key, outcome, resolve };
  }

  releaseFollowers(result: LeaderOutcome): void {
    this.#leadership?.resolve(result);
    this.#leadership = undefined;
  }

  /** Runs the step that changes the store, unless an invalidation has come first. The step must not throw. */
  async write<Result>(step: () => Promise<Result>): Promise<Result | undefined> {
    if (this.isInvalidated) return undefined;
    const result = await (this.#writing = step());
    for (const other of pendingByUrl.get(this.#url) ?? []) other.mayHaveMissedSave = true;
    return result;
  }

  end(result: LeaderOutcome): void {
    this.releaseFollowers(result);
    const leave = (): void => {
      const gets = pendingByUrl.get(this.#url);
      if (gets?.delete(this) && !gets.size) pendingByUrl.delete(this.#url);
    };
    if (this.#writing) void this.#writing.then(leave);
    else leave();
  }
}

/** Resolves when no GET of the URL that began earlier can still change the store. */
export async function invalidatePendingGets(url: string): Promise<void> {
  await Promise.all([...(pendingByUrl.get(url) ?? [])].map((pending) => pending.invalidate()));
}

/** The longest that a request waits for another that is fetching the same response. */
const LONGEST_WAIT = 10_000;

/** Waits for another request, but no longer than this one would wait for a server. */
export async function waitForLeader(
  outcome: Promise<LeaderOutcome>,
  { timeout }: ParsedOptions,
  signal: AbortSignal,
): Promise<LeaderOutcome | void> {
  const { response, idle } = phasesOf(timeout);
  let timer: Timer | undefined;
  const patience = Math.min(response || Infinity, idle || Infinity, LONGEST_WAIT);
  const timedOut = new Promise<void>((resolve) => (timer = new Timer(patience, resolve)));
  return unlessAborted(Promise.race([outcome, timedOut]), signal).finally(() => timer!.stop());
}
