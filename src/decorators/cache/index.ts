import {
  ignore,
  intercept,
  parseLocation,
  type Decorator,
  type Hyperquext,
  type HyperquextResponse,
  type ParsedOptions,
  type RequestFunction,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { isUserAgent } from '../../platform/index.js';
import { Exchange, type InBackground } from './exchange.js';
import { GuardedStore } from './guarded-store.js';
import type { CacheOptions, CacheRules } from './options.js';
import { storeFinder } from './stores.js';

const BACKGROUND_TIMEOUT = { total: 60_000 };

/** A private HTTP cache by RFC 9111. Put it inside `cookies` and `decompress`. */
export const cache: Decorator<CacheOptions> = (inner) => sharedCache()(inner);

/** A `cache` whose uses all have the same stores. */
export function sharedCache(): Decorator<CacheOptions> {
  const findStore = storeFinder();
  return (inner) => caching(inner, findStore);
}

function caching<Extra>(
  inner: RequestFunction<Extra>,
  findStore: ReturnType<typeof storeFinder>,
): Hyperquext<Extra & CacheOptions> {
  const inBackground = backgroundRunner(inner as RequestFunction);

  return intercept<CacheOptions>((options, next, context) => {
    const wanted = options.cache ?? options.cacheDir;
    if (!wanted || (isUserAgent && wanted === true)) return next(options);
    const store = new GuardedStore(findStore(options), options.cacheTimeout ?? 2000, (error) =>
      context.emit('cacheError', error),
    );

    if (!/^(GET|HEAD|OPTIONS|TRACE|QUERY)$/.test(options.method)) {
      return next(options).then((response) => invalidate(store, options, response));
    }
    // A jar that is still among the options adds its cookies further in, where they cannot be seen.
    const unseenCookies = !isUserAgent && (options as { jar?: unknown }).jar;
    if (options.method !== 'GET' || options.payload || options.duplex || unseenCookies || !options.href)
      return next(options);
    return new Exchange(options, rulesOf(options), store).answer(next, inBackground);
  })(inner);
}

/** An http-basic cache object may bring rules of its own. */
function rulesOf(options: CacheOptions): CacheRules {
  const own = Object(options.cache) as CacheRules;
  return {
    canCache: options.canCache ?? own.canCache?.bind(own),
    isMatch: options.isMatch ?? own.isMatch?.bind(own),
    isExpired: options.isExpired ?? own.isExpired?.bind(own),
  };
}

async function invalidate(
  store: GuardedStore,
  options: ParsedOptions & CacheOptions,
  response: HyperquextResponse,
): Promise<HyperquextResponse> {
  if (response.statusCode >= 400) return response;
  const urls = new Set([options.href]);
  for (const named of [response.headers.location, response.headers['content-location']]) {
    const target = named && parseLocation(named, options.href);
    if (target && target.protocol === options.protocol && target.host === options.host) urls.add(target.href);
  }
  try {
    await Promise.all([...urls].map((url) => store.invalidate(url)));
  } catch (cause) {
    const error = new HyperquextError(
      'ECACHE',
      'the request was carried out, but the cache could not be invalidated',
      { cause },
    );
    if (!options.ignoreFailedInvalidation) throw error;
    store.report(error);
  }
  return response;
}

/** These requests have streams of their own, since the caller's closes without waiting for them. */
function backgroundRunner(request: RequestFunction): InBackground {
  const running = new Set<string>();
  return (key, work) => {
    if (running.has(key)) return;
    running.add(key);
    work((options) =>
      request(options.uri, { ...options, signal: null, timeout: BACKGROUND_TIMEOUT }).whenResponse(),
    )
      .then(
        (response) => new Promise((resolve) => response.on('error', ignore).on('close', resolve).resume()),
      )
      // The stale response stays, and the next request tries again.
      .catch(ignore)
      .finally(() => running.delete(key));
  };
}
