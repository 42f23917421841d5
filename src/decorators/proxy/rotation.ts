import {
  intercept,
  invalid,
  type Decorator,
  type HyperquextResponse,
  type InterceptContext,
  type Next,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { parseProxy } from './options.js';
import { HyperquextError, isNetworkFailure } from '../../platform/error.js';
import { BoundedMap } from '../../platform/util/bounded-map.js';
import { wasNeverSent } from '../http/never-sent.js';

export type ProxyChoice = string | URL | false | readonly (string | URL)[];

export interface RotateProxiesOptions {
  /**
   * An http, https, socks5 or socks5h proxy with its credentials, or `false` for none. A list is taken
   * in turn, and a function is asked for each attempt.
   * @example ['http://user:password@10.0.0.1:3128', 'socks5h://10.0.0.2:1080']
   */
  proxy?: ProxyChoice | ((options: ParsedOptions) => ProxyChoice | Promise<ProxyChoice>);
}

const FIRST_REST = 1000;
const LONGEST_REST = 5 * 60 * 1000;
const MAX_PROXIES = 100_000;

interface Health {
  lastTurn: number;
  failures: number;
  restsUntil: number;
  /** Whether its last failure could have been the target's. It then rests only while there are others. */
  inDoubt: boolean;
}

type Options = ParsedOptions & RotateProxiesOptions;

/** Chooses one proxy for each attempt, where `proxy` is a list or a function. Put it inside `retry`. */
export const rotateProxies: Decorator<RotateProxiesOptions> = (inner) => sharedRotation()(inner);

/** A `rotateProxies` whose uses all know the same of each proxy. */
export function sharedRotation(): Decorator<RotateProxiesOptions> {
  const known = new BoundedMap<Health>({ entries: MAX_PROXIES });
  let turns = 0;

  function healthOf(proxy: string): Health {
    return known.get(proxy) ?? known.set(proxy, { lastTurn: 0, failures: 0, restsUntil: 0, inDoubt: false });
  }

  /** The one whose last turn is longest ago. */
  function choose(proxies: string[]): string | undefined {
    const now = performance.now();
    const ready = proxies.filter((proxy) => healthOf(proxy).restsUntil <= now);
    const usable = ready.length ? ready : proxies.filter((proxy) => healthOf(proxy).inDoubt);
    return usable.reduce<string | undefined>(
      (best, proxy) => (best && healthOf(best).lastTurn <= healthOf(proxy).lastTurn ? best : proxy),
      undefined,
    );
  }

  async function throughOneOf(
    list: readonly (string | URL)[],
    options: Options,
    next: Next<RotateProxiesOptions>,
    context: InterceptContext,
  ): Promise<HyperquextResponse> {
    if (!list.every(Boolean)) throw invalid('a list of proxies has an empty entry');
    let untried = list.map(String);
    let cause: unknown;
    for (let proxy; (proxy = choose(untried)); untried = untried.filter((other) => other !== proxy)) {
      const health = healthOf(proxy);
      health.lastTurn = ++turns;
      try {
        const response = await next({ ...options, proxy });
        Object.assign(health, { failures: 0, restsUntil: 0 });
        return response;
      } catch (error) {
        const blame = context.signal.aborted ? 'other' : blameFor(error as Failure, options);
        if (blame !== 'other') rest(health, blame === 'either');
        // Whether anything else is sent again is for `retry` to say.
        if (blame !== 'proxy' || !context.canReplay(options)) throw error;
        context.emit(
          'decision',
          `proxy: ${parseProxy(proxy).host} failed with ${(error as Failure).code}, and rests`,
        );
        cause = error;
      }
    }
    throw new HyperquextError('EPROXY', 'no proxy of the list is left that has not failed', { cause });
  }

  async function byFunction(
    options: Options,
    next: Next<RotateProxiesOptions>,
    context: InterceptContext,
  ): Promise<HyperquextResponse> {
    const proxy = await (options.proxy as (options: ParsedOptions) => ProxyChoice)(options);
    if (Array.isArray(proxy)) return throughOneOf(proxy, options, next, context);
    if (!proxy && proxy !== false)
      throw invalid('the proxy function must give a proxy, or false to go direct');
    return next({ ...options, proxy });
  }

  return intercept<RotateProxiesOptions>((options, next, context) => {
    const { proxy } = options;
    if (Array.isArray(proxy)) return throughOneOf(proxy, options, next, context);
    return typeof proxy === 'function' ? byFunction(options, next, context) : next(options);
  });
}

/** Requests that were under way together count as one failure. */
function rest(health: Health, inDoubt: boolean): void {
  const now = performance.now();
  const wasResting = health.restsUntil > now;
  health.inDoubt = inDoubt && (health.inDoubt || !wasResting);
  if (!wasResting) health.restsUntil = now + Math.min(FIRST_REST * 2 ** health.failures++, LONGEST_REST);
}

type Failure = Error & { code?: string; phase?: string; statusCode?: number; hostname?: string };

/** `proxy` also means that the target has seen nothing of the request. */
function blameFor(error: Failure, { hostname }: Options): 'proxy' | 'either' | 'other' {
  if (error.code === 'EPROXY')
    return error.statusCode === 407 || /authenticat/i.test(error.message) ? 'proxy' : 'either';
  if (!isNetworkFailure(error) || error.hostname === hostname) return 'other';
  // The connect timeout also covers the proxy's own connecting to the target.
  return wasNeverSent(error) && !error.phase ? 'proxy' : 'either';
}
