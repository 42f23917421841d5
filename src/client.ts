import { createBareClient } from './core/bare-client.js';
import { mergeHeaders } from './core/headers.js';
import { fromStack, stackOf } from './core/intercept.js';
import type { RequestOptions, Timeouts } from './core/options.js';
import type { Hyperquext, RequestFunction } from './core/types.js';
import { attachBodyToResponse } from './decorators/attach-body.js';
import { cache } from './decorators/cache/index.js';
import type { CacheOptions } from './decorators/cache/options.js';
import { cookies } from './decorators/cookies.js';
import { decompress, type DecompressOptions } from './decorators/decompress.js';
import { followRedirects, type FollowRedirectsOptions } from './decorators/follow-redirects.js';
import { httpErrors, type HttpErrorsOptions } from './decorators/http-errors.js';
import { metaRefresh, type MetaRefreshOptions } from './decorators/meta-refresh.js';
import { retry, type RetryOptions } from './decorators/retry.js';
import { throttle, type ThrottleOptions } from './decorators/throttle.js';
import { jarFinder, type CookieOptions } from './decorquest/cookie-jar.js';
import { defaultBasequest } from './decorquest/default-basequest.js';
import { environmentProxy } from './decorquest/environment-proxy.js';
import { proxyquest, tunnelquest, type ProxyOptions } from './decorquest/proxyquest.js';
import { isUserAgent } from './platform/index.js';
import type { Basequest } from './platform/types.js';

/** Outermost first. */
const STAGES = [
  attachBodyToResponse,
  httpErrors,
  followRedirects,
  metaRefresh,
  decompress,
  retry,
  cookies,
  cache,
  throttle,
];

const CONNECT_TIMEOUT = 30_000;

export interface ClientOptions
  extends
    HttpErrorsOptions,
    FollowRedirectsOptions,
    DecompressOptions,
    RetryOptions,
    MetaRefreshOptions,
    CookieOptions,
    CacheOptions,
    ThrottleOptions,
    ProxyOptions {}

export type ClientDefaults<Extra = object> = RequestOptions &
  ClientOptions &
  Extra & { basequest?: Basequest };

export interface Client<Extra = object> extends Hyperquext<ClientOptions & Extra> {
  /** A client with more defaults. It shares this one's limits and cache, and its cookies unless `jar` is given. */
  extend(defaults: ClientDefaults<Extra>): Client<Extra>;
  /** A client with one more decorator, outside the others. This one stays as it is. */
  use<Added>(
    decorator: (inner: Hyperquext<ClientOptions & Extra>) => RequestFunction<Added>,
  ): Client<Extra & Added>;
}

/**
 * A hyperquext function with the everyday decorators, stacked in the right order.
 * @example const user = await createClient({ baseUrl: 'https://api.example.com' })('/users/1').json();
 */
export function createClient(defaults: ClientDefaults = {}): Client {
  const bare = createBareClient(withProxies(defaultBasequest));
  const stacked = STAGES.reduceRight<Hyperquext>((inner, stage) => stage(inner), bare);
  return clientOf(
    stacked,
    merge({ keepAlive: true, metaRefresh: false, timeout: {} }, defaults),
    jarFinder(),
  );
}

function clientOf(
  stacked: RequestFunction,
  defaults: ClientDefaults,
  findJar: ReturnType<typeof jarFinder>,
): Client {
  const usualTimeouts = withConnectLimit(defaults.timeout);

  function withDefaults(given: ClientDefaults | undefined): ClientDefaults {
    const options = merge(defaults, given);
    const { timeout, basequest } = options;
    options.timeout = timeout === defaults.timeout ? usualTimeouts : withConnectLimit(timeout);
    if (options.jar === true && !isUserAgent) options.jar = findJar(true);
    if (basequest) options.basequest = withProxies(basequest);
    return options;
  }

  return Object.assign(fromStack({ send: stackOf(stacked).send, defaults: withDefaults }), {
    extend: (more: ClientDefaults) =>
      clientOf(stacked, merge(defaults, more), more.jar ? jarFinder() : findJar),
    use: (decorator: (inner: RequestFunction) => RequestFunction) =>
      clientOf(decorator(stacked), defaults, findJar),
  }) as Client;
}

function withConnectLimit(timeout: RequestOptions['timeout']): Timeouts {
  const limits = typeof timeout === 'object' ? timeout : { idle: timeout };
  return { ...limits, connect: limits?.connect ?? CONNECT_TIMEOUT };
}

function merge(defaults: ClientDefaults, given: ClientDefaults | undefined): ClientDefaults {
  const merged = Object.assign({}, defaults);
  if (!given) return merged;
  for (const key in given) if (given[key as never] !== undefined) merged[key as never] = given[key as never];
  if (given.headers) merged.headers = mergeHeaders(mergeHeaders({}, defaults.headers), given.headers);
  return merged;
}

function withProxies(basequest: Basequest): Basequest<ProxyOptions> {
  return isUserAgent ? basequest : environmentProxy(tunnelquest(proxyquest(basequest)));
}
