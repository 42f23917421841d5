import type { StoredHead } from '../rules/stored-head.js';

export interface StoredBody {
  size: number;
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** Set if `chunks` is only the part that was asked for: where that starts. */
  offset?: number;
  /** Called when the body is no longer needed, read or not. */
  close?(): unknown;
}

export interface StoredResponse {
  head: StoredHead;
  /** Resolves to nothing if the body is gone. It may skip what is outside the range that `part` gives for its size. */
  open(part?: (size: number) => [first: number, last: number] | undefined): Promise<StoredBody | undefined>;
  /** Replaces the head and keeps the body. Without it, or if it gives false, the whole response is saved again. */
  refresh?(head: StoredHead): Promise<boolean>;
  /** Removes this variant. Without it, the URL is invalidated. */
  remove?(): Promise<void>;
}

/** Where the cache keeps responses. A store may forget anything at any time. */
export interface CacheStore {
  /** Every variant that is stored for the URL. */
  find(url: string): Promise<StoredResponse[]>;
  /** Stores the response if, and only if, `body` ends without throwing. It may decline by returning early. */
  save(url: string, head: StoredHead, body: AsyncIterable<Uint8Array>): Promise<void>;
  /** Removes every variant. */
  invalidate(url: string): Promise<void>;
}

export const MAX_VARIANTS = 32;

/** How long a store remembers an invalidation, for the requests that other processes have under way. */
export const INVALIDATION_LIFETIME = 60 * 60 * 1000;
