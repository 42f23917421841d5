import {
  createBareClient,
  fromStack,
  invalid,
  mergeHeaders,
  phasesOf,
  stackOf,
  type Hyperquext,
  type OrUndefined,
  type ParsedOptions,
  type RequestFunction,
  type RequestOptions,
  type Timeouts,
} from './core/toolkit.js';
import type { AllowAddressOptions } from './decorators/allow-address/index.js';
import { attachBodyToResponse } from './decorators/attach-body.js';
import { sharedBearer, type BearerOptions } from './decorators/bearer.js';
import { sharedCache } from './decorators/cache/index.js';
import type { CacheOptions } from './decorators/cache/options.js';
import { jarFinder, sharedCookies } from './decorators/cookies/node.js';
import type { CookieOptions } from './decorators/cookies/options.js';
import type { DecompressOptions } from './decorators/decompress/index.js';
import type { DigestOptions } from './decorators/digest/index.js';
import type { DnsCacheOptions } from './decorators/dns-cache.js';
import { httpErrors, type HttpErrorsOptions } from './decorators/http-errors.js';
import { metaRefresh, type MetaRefreshOptions } from './decorators/meta-refresh/index.js';
import {
  allowAddress,
  decompress,
  sharedDigest,
  sharedDnsCache,
  sharedRobots,
  sharedRotation,
} from './decorators/node.js';
import { followRedirects, type FollowRedirectsOptions } from './decorators/redirects/index.js';
import { retry, type RetryOptions } from './decorators/retry/index.js';
import type { RobotsOptions } from './decorators/robots/index.js';
import type { RotateProxiesOptions } from './decorators/proxy/rotation.js';
import { sharedThrottle, type ThrottleOptions } from './decorators/throttle.js';
import { supportDiagnostics } from './decorators/diagnostics/index.js';
import { hasGate } from './decorators/turn/turn.js';
import { defaultBasequest } from './decorquest/default-basequest.js';
import { withProxies } from './decorators/proxy/node.js';
import { supportOriginalPlugins } from './original/index.js';
import { usualHeaders } from './platform/index.js';
import type { Basequest } from './platform/transport/types.js';
import { VERSION } from './version.js';

supportOriginalPlugins();
supportDiagnostics();

/** The stages of a client, outermost first. */
export type Stage =
  | 'attachBodyToResponse'
  | 'httpErrors'
  | 'followRedirects'
  | 'metaRefresh'
  | 'robots'
  | 'bearer'
  | 'decompress'
  | 'retry'
  | 'digest'
  | 'rotateProxies'
  | 'dnsCache'
  | 'allowAddress'
  | 'cookies'
  | 'cache'
  | 'throttle';

type Wrap = (inner: RequestFunction) => RequestFunction;

/** One decorator of a client. `request` is that decorator applied to the layer inside it. */
interface Layer {
  stage?: string;
  wrap: Wrap;
  request: RequestFunction;
  inner?: Layer;
}

function createStages(): Record<Stage, Wrap> {
  return {
    attachBodyToResponse: onlyWith((options) => options.body, attachBodyToResponse),
    httpErrors,
    followRedirects,
    metaRefresh,
    robots: onlyWith((options) => options.robots, sharedRobots()),
    bearer: onlyWith((options) => options.bearer, sharedBearer()),
    decompress,
    retry,
    digest: onlyWith((options) => options.digest, sharedDigest()),
    rotateProxies: onlyWith((options) => options.proxy, sharedRotation()),
    dnsCache: onlyWith((options) => options.dnsCache, sharedDnsCache()),
    allowAddress: onlyWith((options) => options.allowAddress, allowAddress),
    cookies: onlyWith((options) => options.jar, sharedCookies()),
    cache: onlyWith((options) => options.cache ?? options.cacheDir, sharedCache()),
    throttle: onlyWith((options) => (hasGate(options) ? true : options.throttle), sharedThrottle()),
  };
}

/** A request that leaves the stage's option undefined goes straight past it. */
function onlyWith(option: (options: ParsedOptions & ClientOptions) => unknown, wrap: Wrap): Wrap {
  return (inner) => {
    const [past, through] = [stackOf(inner), stackOf(wrap(inner))];
    return fromStack({
      ...through,
      send: (options, call) => (option(options) === undefined ? past : through).send(options, call),
    });
  };
}

function around(inner: Layer, wrap: Wrap, stage?: string): Layer {
  return { stage, wrap, request: wrap(inner.request), inner };
}

/** The layers from the stage outwards are made again, and those further in stay as they are. */
function insertInside(layer: Layer, stage: string, wrap: Wrap): Layer {
  if (!layer.inner)
    throw invalid(`there is no stage ${stage}; the stages are ${Object.keys(createStages()).join(', ')}`);
  const inner = layer.stage === stage ? around(layer.inner, wrap) : insertInside(layer.inner, stage, wrap);
  return around(inner, layer.wrap, layer.stage);
}

const CONNECT_TIMEOUT = 30_000;
const USUAL_HEADERS = usualHeaders(`hyperquext/${VERSION}`);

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
    RobotsOptions,
    BearerOptions,
    DigestOptions,
    DnsCacheOptions,
    AllowAddressOptions,
    RotateProxiesOptions {}

export type ClientDefaults<Extra = object> = OrUndefined<
  RequestOptions & ClientOptions & { basequest?: Basequest }
> &
  Extra;

export interface Client<Extra = object> extends Hyperquext<ClientOptions & Extra> {
  /** A client with more defaults. It shares this one's limits and cache, and its cookies unless `jar` is given. */
  extend(defaults: ClientDefaults<Extra>): Client<Extra>;
  /**
   * A client with one more decorator: outside the others, or just inside the stage that `inside` names.
   * It shares this one's cache, cookies and limits, and this one stays as it is.
   * @example client.use(logEachAttempt, { inside: 'retry' })
   */
  use<Added>(
    decorator: (inner: Hyperquext<ClientOptions & Extra>) => RequestFunction<Added>,
    place?: { inside?: Stage | undefined },
  ): Client<Extra & Added>;
}

/**
 * A hyperquext function with the everyday decorators, stacked in the right order.
 * @example const user = await createClient({ baseUrl: 'https://api.example.com' })('/users/1').json();
 */
export function createClient(defaults: ClientDefaults = {}): Client {
  const bare = createBareClient(withProxies(defaultBasequest));
  const stacked = Object.entries(createStages()).reduceRight<Layer>(
    (inner, [stage, wrap]) => around(inner, wrap, stage),
    { wrap: () => bare, request: bare },
  );
  return clientOf(
    stacked,
    merge(
      { keepAlive: true, lenient: true, metaRefresh: false, timeout: {}, headers: USUAL_HEADERS },
      defaults,
    ),
    jarFinder(),
  );
}

function clientOf(stacked: Layer, defaults: ClientDefaults, findJar: ReturnType<typeof jarFinder>): Client {
  function withDefaults(given: ClientDefaults | undefined): ClientDefaults {
    const options = merge(defaults, given);
    const { timeout, basequest } = options;
    options.timeout = withConnectLimit(timeout);
    if (options.jar === true) options.jar = findJar(true);
    if (basequest) options.basequest = withKeptProxies(basequest);
    return options;
  }

  return Object.assign(fromStack({ ...stackOf(stacked.request), defaults: withDefaults }), {
    extend: (more: ClientDefaults) =>
      clientOf(stacked, merge(defaults, more), more.jar ? jarFinder() : findJar),
    use: (wrap: Wrap, { inside }: { inside?: Stage } = {}) =>
      clientOf(
        inside === undefined ? around(stacked, wrap) : insertInside(stacked, inside, wrap),
        defaults,
        findJar,
      ),
  }) as Client;
}

function withConnectLimit(timeout: RequestOptions['timeout']): Timeouts {
  const limits = phasesOf(timeout);
  return { ...limits, connect: limits.connect ?? CONNECT_TIMEOUT };
}

function merge(defaults: ClientDefaults, given: ClientDefaults | undefined): ClientDefaults {
  const merged = Object.assign({}, defaults);
  if (!given) return merged;
  for (const key in given) if (given[key as never] !== undefined) merged[key as never] = given[key as never];
  // A login that is given later takes the place of the default token.
  if (given.auth && given.bearer === undefined) merged.bearer = undefined;
  if (given.headers) merged.headers = mergeHeaders(mergeHeaders({}, defaults.headers), given.headers);
  return merged;
}

/** The same function for the same basequest, since the cache compares them. */
const proxied = new WeakMap<Basequest, Basequest>();

function withKeptProxies(basequest: Basequest): Basequest {
  if (!proxied.has(basequest)) proxied.set(basequest, withProxies(basequest));
  return proxied.get(basequest)!;
}
