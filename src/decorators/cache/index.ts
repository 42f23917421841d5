import {
  ignore,
  intercept,
  parseLocation,
  type Call,
  type Decorator,
  type Hyperquext,
  type HyperquextResponse,
  type InterceptContext,
  type ParsedOptions,
  type RequestFunction,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { isUserAgent } from '../../platform/index.js';
import { Asker } from './asker.js';
import { exchangeFor, type InBackground, type Send } from './exchange.js';
import { GuardedStore } from './guarded-store.js';
import type { CacheOptions, CacheRules } from './options.js';
import { Question } from './question.js';
import { storeFinder } from './stores.js';
import { Passage } from './traffic.js';

const BACKGROUND_TIMEOUT = { total: 60_000 };

/** An HTTP cache by RFC 9111. Put it inside `cookies` and `decompress`. */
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
    const found = findStore(options);
    const store = new GuardedStore(found, options.cacheTimeout ?? 2000, (error) =>
      context.emit('cacheError', error),
    );

    if (!/^(GET|HEAD|OPTIONS|TRACE|QUERY)$/.test(options.method)) {
      return next(options).then(
        (response) => invalidate(store, options, response),
        async (error: unknown) => {
          // The server may have carried it out all the same.
          await forget(store, options.href).catch(store.report);
          throw error;
        },
      );
    }
    if (options.method !== 'GET' || options.payload || options.duplex || !options.href) return next(options);
    const storeKey = typeof options.cache === 'object' ? (options.cache ?? found) : found;
    return Asker.of(options)
      .catch(store.report)
      .then((asker) => {
        if (!asker) return bypass(options, next, context);
        const question = new Question({ options, rules: rulesOf(options), store, storeKey, asker });
        return exchangeFor(question, next, context as Call).answer(inBackground);
      });
  })(inner);
}

async function bypass(
  options: ParsedOptions,
  next: Send,
  context: InterceptContext,
): Promise<HyperquextResponse> {
  context.emit('decision', 'cache: not used, since it cannot see how the request is sent');
  const response = await next(options);
  response.fromCache ??= false;
  return response;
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
    await Promise.all([...urls].map((url) => forget(store, url)));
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

async function forget(store: GuardedStore, url: string): Promise<void> {
  await Passage.outdate(url);
  await store.invalidate(url);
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
