import {
  intercept,
  SharedWork,
  type Decorator,
  type Hyperquext,
  type RequestFunction,
} from '../../core/toolkit.js';
import { handleRequest, type CacheState } from './handle-request.js';
import { hasBuiltInCache } from './node.js';
import type { CacheOptions } from './options.js';

/** An HTTP cache by RFC 9111. Put it inside `cookies` and `decompress`. */
export const cache: Decorator<CacheOptions> = (inner) => sharedCache()(inner);

/** A `cache` whose uses all have the same stores. */
export function sharedCache(): Decorator<CacheOptions> {
  const stores: CacheState['stores'] = new Map();
  return (inner) => withCache(inner, stores);
}

function withCache<Extra>(
  inner: RequestFunction<Extra>,
  stores: CacheState['stores'],
): Hyperquext<Extra & CacheOptions> {
  const state: CacheState = {
    stores,
    background: { inner: inner as RequestFunction, refreshes: new SharedWork() },
  };
  return intercept<CacheOptions>((options, next, context) =>
    namesStore(options) ? handleRequest(options, next, context, state) : next(options),
  )(inner);
}

function namesStore(options: CacheOptions): boolean {
  const wanted = options.cache ?? options.cacheDir;
  return wanted === true ? !hasBuiltInCache : Boolean(wanted);
}
