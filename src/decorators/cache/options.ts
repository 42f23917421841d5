import type { HyperquextResponse } from '../../core/toolkit.js';
import type { StoredHead } from './rules/stored-head.js';
import type { CacheStore } from './stores/store.js';

/** A Keyv instance, or anything with its three methods. */
export interface KeyValueStore {
  get(key: string): unknown;
  set(key: string, value: string, ttl: number): unknown;
  delete(key: string): unknown;
}

/** A cache object written for http-basic. */
export interface HttpBasicCache extends CacheRules {
  getResponse(url: string, callback: (error: Error | null, response?: unknown) => void): void;
  setResponse(url: string, response: unknown): void;
  invalidateResponse(url: string, callback: (error?: Error | null) => void): void;
}

/** Each gets the answer of the rules as its last argument. */
export interface CacheRules {
  canCache?(response: HyperquextResponse, byRules: boolean): boolean;
  /** Never asked about a response that was stored for other credentials. */
  isMatch?(requestHeaders: Record<string, string>, stored: StoredHead, byRules: boolean): boolean;
  isExpired?(stored: StoredHead, byRules: boolean): boolean;
}

export interface CacheOptions extends CacheRules {
  /** `true` is `'memory'` in Node, and the browser's own cache in a browser. Default: off. */
  cache?: boolean | 'memory' | 'file' | CacheStore | KeyValueStore | HttpBasicCache | null;
  /** The folder of `'file'`, which it implies. Default: `hyperquext` in the user's cache folder. */
  cacheDir?: string;
  /**
   * The size of the store in bytes. One response may take a quarter of it, which is all that it
   * limits in a Keyv or http-basic store. Default: 1 GiB for `'file'`, else 64 MiB.
   */
  cacheSize?: number;
  /** Follow RFC 9111's rules for a shared cache, as a store that many users share needs. */
  cacheShared?: boolean;
  /** Milliseconds after which a store that has not answered counts as failed. Default: 2000. */
  cacheTimeout?: number;
  /** Report a failed invalidation by the `cacheError` event, instead of failing the request. */
  ignoreFailedInvalidation?: boolean;
}
