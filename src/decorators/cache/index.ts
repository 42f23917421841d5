import {
  intercept,
  SharedWork,
  type Decorator,
  type Hyperquext,
  type RequestFunction,
} from '../../core/toolkit.js';
import type { CacheState, handleRequest } from './handle-request.js';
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
  return intercept<CacheOptions>((options, next, context) => {
    if (!namesStore(options)) return next(options);
    const run = (handle: typeof handleRequest): ReturnType<typeof next> =>
      handle(options, next, context, state);
    return loaded ? run(loaded) : load().then(run);
  })(inner);
}

let loaded: typeof handleRequest | undefined;

/** The cache is a fifth of a client's code, so it is loaded only when a store is given. */
async function load(): Promise<typeof handleRequest> {
  return (loaded = (await import('./handle-request.js')).handleRequest);
}

function namesStore(options: CacheOptions): boolean {
  const wanted = options.cache ?? options.cacheDir;
  return wanted === true ? !hasBuiltInCache : Boolean(wanted);
}
