import type { ResponseHeaders } from '../../platform/transport/types.js';

/** All that is stored of a response but its body. It is plain JSON, and holds no credential. */
export interface StoredHead {
  statusCode: number;
  statusMessage: string;
  headers: ResponseHeaders;
  /** The request headers that the response varies by, under lower-case names. */
  requestHeaders: Record<string, string>;
  /** When the request was sent, in milliseconds since 1970. */
  requestTimestamp: number;
  responseTimestamp: number;
  /** A digest of the request's credentials, or `''` if it had none. */
  credentials: string;
  /** Tells the responses of one URL apart. A new one replaces the old one with the same value. */
  variant: string;
  /** Of a `private` response: a digest of the request's headers that could name a person, which have to match too. */
  privateTo?: string;
  /** 2 if `credentials` also covers the agent, the proxy and the TLS options. */
  format?: number;
}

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
export const INVALIDATION_MEMORY = 60 * 60 * 1000;
