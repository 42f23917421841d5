import type { Call, ParsedOptions } from '../../core/toolkit.js';
import type { RequestIdentity } from './identity/identity.js';
import type { CacheOptions, CacheRules } from './options.js';
import { parseCacheControl, type Directives } from './rules/cache-control.js';
import { Freshness } from './rules/freshness.js';
import type { StoredHead } from './rules/stored-head.js';
import { matchesVary } from './rules/vary.js';
import type { GuardedStore } from './stores/guarded.js';
import type { StoredResponse } from './stores/store.js';

/** A GET as the cache sees it, with the store in which it is looked up. */
export class CacheRequest {
  readonly options: ParsedOptions & CacheOptions;
  readonly identity: RequestIdentity;
  readonly store: GuardedStore;
  /** The same object for all requests that use one store. */
  readonly storeKey: object;
  /** The caller's functions that may overrule the standard rules. */
  readonly overrides: CacheRules;
  readonly url: string;
  readonly headers: Record<string, string>;
  readonly directives: Directives;
  /** Whether the caller has set an If- header, which only the server may evaluate. */
  readonly hasCondition: boolean;

  constructor(
    options: ParsedOptions & CacheOptions,
    identity: RequestIdentity,
    store: GuardedStore,
    storeKey: object,
  ) {
    this.options = options;
    this.identity = identity;
    this.store = store;
    this.storeKey = storeKey;
    this.overrides = overridesOf(options);
    this.url = options.href;
    this.headers = identity.headers;
    this.directives = parseCacheControl(this.headers['cache-control'] ?? this.headers.pragma);
    const mode = fetchCacheMode(options);
    if (mode === 'no-store') this.directives.set('no-store', '');
    if (mode === 'reload' || mode === 'no-cache') this.directives.set('no-cache', '');
    this.hasCondition = Object.keys(this.headers).some((name) => name.startsWith('if-'));
  }

  /** Every stored response that matches this request, fresh or not, newest first. `mayGainLogin` is set if it can still be changed. */
  async findMatches(mayGainLogin: boolean): Promise<StoredResponse[]> {
    const matches: StoredResponse[] = [];
    for (const stored of await this.store.find(this.url)) {
      const { head } = stored;
      if (!(await this.identity.owns(head)) || !this.allows(head)) continue;
      if (mayGainLogin && this.identity.lacksLoginFor(head)) continue;
      const byRules = matchesVary(head, this.headers);
      if (this.overrides.isMatch?.(this.headers, head, byRules) ?? byRules) matches.push(stored);
    }
    return matches.sort((one, other) => other.head.responseTimestamp - one.head.responseTimestamp);
  }

  freshness(head: StoredHead): Freshness {
    return new Freshness(head, this.directives, Boolean(this.options.cacheShared));
  }

  /** Whether the rules of a shared cache, if they apply, let this request store or use the response. */
  allows(head: StoredHead): boolean {
    return this.freshness(head).isAllowed(Boolean(this.headers.authorization ?? this.options.auth));
  }

  /** Equal for requests that one response is likely to answer, so that only one of them need be sent. */
  sharingKey(): string {
    return JSON.stringify([this.identity.credentials, this.headers.accept, this.headers['accept-language']]);
  }
}

/** Shows a decision in the trace. A revalidation in the background has no call, and shows nothing. */
export function traceDecision(call: Call | undefined, decision: string): void {
  call?.emit('decision', `cache: ${decision}`);
}

/** An http-basic cache object may bring rules of its own. */
function overridesOf(options: CacheOptions): CacheRules {
  const own = Object(options.cache) as CacheRules;
  return {
    canCache: options.canCache ?? own.canCache?.bind(own),
    isMatch: options.isMatch ?? own.isMatch?.bind(own),
    isExpired: options.isExpired ?? own.isExpired?.bind(own),
  };
}

/** A browser turns this mode into headers only after we have seen them. `callInit` is from `createFetch`. */
function fetchCacheMode({ fetchInit, callInit }: ParsedOptions & { callInit?: object }): unknown {
  return ({ ...fetchInit, ...callInit } as { cache?: unknown }).cache;
}
