import {
  getHeader,
  intercept,
  Pacer,
  type Decorator,
  type HyperquextResponse,
  type InterceptContext,
  type Next,
  type ParsedOptions,
  type RequestFunction,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { BoundedMap } from '../../platform/util/bounded-map.js';
import { followRedirects } from '../redirects/index.js';
import { fetchRules, type Rules } from './rules.js';

export interface RobotsOptions {
  /** Obey robots.txt, by the product token of the User-Agent or by this one. A refusal is `EROBOTS`. Node only. */
  robots?: boolean | string;
}

const KEPT_FOR = 24 * 60 * 60 * 1000;
const ASKED_AGAIN_AFTER = 60 * 1000;
const LONGEST_DELAY = 60;
const MAX_ORIGINS = 10_000;
/** Of all the files that are kept, as text. */
const MAX_KEPT_BYTES = 32 * 1024 * 1024;

interface Site {
  rules: Promise<Rules>;
  /** What was last fetched, which stays in force while the file cannot be reached. */
  lastKnown: Rules | undefined;
  expiresAt: number;
}

/** Obeys robots.txt (RFC 9309). Put it inside `followRedirects` and outside `decompress`. */
export const robots: Decorator<RobotsOptions> = (inner) => sharedRobots()(inner);

/** A `robots` whose uses all have the same files and the same pace. */
export function sharedRobots(): Decorator<RobotsOptions> {
  const sites = new BoundedMap<Site>({
    entries: MAX_ORIGINS,
    weight: MAX_KEPT_BYTES,
    weigh: (site) => site.lastKnown?.size ?? 0,
  });
  const pacers = new Map<string, Pacer>();

  function rulesFor(origin: string, fetchFile: () => Promise<Rules>): Promise<Rules> {
    let site = sites.get(origin);
    if (!site || site.expiresAt <= Date.now()) {
      const lastKnown = site?.lastKnown;
      const rules: Promise<Rules> = fetchFile().then(
        (fetched) => (
          sites.set(origin, { rules, lastKnown: fetched, expiresAt: Date.now() + KEPT_FOR }),
          fetched
        ),
        (error: HyperquextError) => {
          // Any other failure lies with the request's own options.
          const isUnreachable = error.code === 'EROBOTS';
          sites.set(origin, {
            rules,
            lastKnown,
            expiresAt: isUnreachable ? Date.now() + ASKED_AGAIN_AFTER : 0,
          });
          if (lastKnown) return lastKnown;
          throw error;
        },
      );
      site = { rules, lastKnown, expiresAt: Infinity };
    }
    sites.set(origin, site);
    return site.rules;
  }

  async function waitForTurn(origin: string, seconds: number, signal: AbortSignal): Promise<void> {
    if (!pacers.has(origin)) pacers.set(origin, new Pacer(() => pacers.delete(origin)));
    const pacer = pacers.get(origin)!;
    await pacer.enter({ perSecond: 1 / Math.min(seconds, LONGEST_DELAY) }, signal);
    pacer.leave();
  }

  return (inner) => {
    let send: RequestFunction | undefined;

    async function obeying(
      options: ParsedOptions & RobotsOptions,
      next: Next,
      context: InterceptContext,
    ): Promise<HyperquextResponse> {
      const origin = `${options.protocol}//${options.host}`;
      const token = productToken(
        options.robots === true ? getHeader(options.headers, 'user-agent') : String(options.robots),
      );
      // It has a stream of its own, so that it outlives an abort of the request that came first.
      const rules = await rulesFor(origin, () =>
        fetchRules((send ??= followRedirects(inner) as RequestFunction), options),
      ).catch(({ code, message, cause }: HyperquextError) =>
        Promise.reject(new HyperquextError(code, message.replace(/^GET \S+: /, ''), { cause })),
      );
      if (!rules.allows(options.path, token))
        throw new HyperquextError('EROBOTS', `robots.txt does not allow this to ${token}`);
      const delay = rules.crawlDelay(token);
      if (delay > 0) await waitForTurn(origin, delay, context.signal);
      return next(options);
    }

    return intercept<RobotsOptions>((options, next, context) =>
      options.robots && options.href && options.pathname !== '/robots.txt'
        ? obeying(options, next, context)
        : next(options),
    )(inner);
  };
}

/** A crawler that poses as a browser gives its own name after "compatible". */
function productToken(userAgent = ''): string {
  return (/compatible;\s*([\w-]+)/i.exec(userAgent) ?? /[\w.-]+/.exec(userAgent))?.at(-1) ?? 'hyperquext';
}
