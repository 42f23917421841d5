// The GETs that are under way in this process, by URL. An invalidation has to reach them, and
// those that miss at the same time have to find each other.
import { aborted, onAbort, sleep, type ParsedOptions } from '../../core/toolkit.js';

const underWay = new Map<string, Set<Passage>>();

/** How a request that others have waited for came out. After `abandoned`, one of them takes its place. */
export type Landing = 'over' | 'abandoned';

export class Passage {
  /** Set when the URL has been invalidated since this request began, so its answer is not stored. */
  outdated = false;
  /** Set when another request has stored something for the URL, which a lookup may have just missed. */
  missedSave = false;
  /** Has the body stored without waiting for its reader. */
  hurry: (() => void) | undefined;
  followers = 0;
  readonly #url: string;
  #writing: Promise<unknown> | undefined;
  #lead: { store: object; key: string; landed: Promise<Landing>; land(landing: Landing): void } | undefined;

  constructor(url: string) {
    this.#url = url;
    underWay.set(url, (underWay.get(url) ?? new Set<Passage>()).add(this));
  }

  /** Resolves when nothing that began earlier can still change the store. */
  static async outdate(url: string): Promise<void> {
    const passages = [...(underWay.get(url) ?? [])];
    for (const passage of passages) {
      passage.outdated = true;
      passage.land('abandoned');
    }
    await Promise.all(passages.map((passage) => passage.#writing));
  }

  /** Waits for the request that is fetching the same response, if there is one. */
  follow(store: object, key: string): Promise<Landing> | undefined {
    for (const other of underWay.get(this.#url) ?? []) {
      const lead = other.#lead;
      if (lead?.store !== store || lead.key !== key) continue;
      if (!other.followers++) other.hurry?.();
      return lead.landed;
    }
    return undefined;
  }

  lead(store: object, key: string): void {
    let land!: (landing: Landing) => void;
    const landed = new Promise<Landing>((resolve) => (land = resolve));
    this.#lead = { store, key, landed, land };
  }

  land(landing: Landing): void {
    this.#lead?.land(landing);
    this.#lead = undefined;
  }

  /** Runs the step that changes the store, unless an invalidation has come first. It must not throw. */
  async write<Result>(step: () => Promise<Result>): Promise<Result | undefined> {
    if (this.outdated) return undefined;
    const result = await (this.#writing = step());
    for (const other of underWay.get(this.#url) ?? []) other.missedSave = true;
    return result;
  }

  end(landing: Landing): void {
    this.land(landing);
    const leave = (): void => {
      const passages = underWay.get(this.#url);
      if (passages?.delete(this) && !passages.size) underWay.delete(this.#url);
    };
    if (this.#writing) void this.#writing.then(leave);
    else leave();
  }
}

/** The longest that a request waits for another that is fetching the same response. */
const LONGEST_WAIT = 10_000;

/** Waits for another request, but no longer than this one would wait for a server. */
export async function waitFor(
  landed: Promise<Landing>,
  { timeout }: ParsedOptions,
  signal: AbortSignal,
): Promise<Landing | void> {
  const { response, idle } = typeof timeout === 'number' ? { idle: timeout, response: 0 } : (timeout ?? {});
  const over = new AbortController();
  if (signal.aborted) throw aborted(signal.reason);
  const stopListening = onAbort(signal, () => over.abort(signal.reason));
  const patience = sleep(Math.min(response || Infinity, idle || Infinity, LONGEST_WAIT), over.signal);
  return Promise.race([landed, patience]).finally(() => over.abort(stopListening()));
}
