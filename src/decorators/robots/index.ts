import {
  getHeader,
  intercept,
  Pacer,
  stackOf,
  type Decorator,
  type HyperquextResponse,
  type InterceptContext,
  type Next,
  type ParsedOptions,
  type RequestFunction,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { followRedirects } from '../redirects/index.js';
import { sendCurrent, withdrawChoices } from '../turn/choices.js';
import { originOfRequest, sendInTurn, withGate, type Gate } from '../turn/turn.js';
import { RobotsFiles } from './files.js';

export interface RobotsOptions {
  /** Obey robots.txt, by the product token of the User-Agent or by this one. A refusal is `EROBOTS`. Node only. */
  robots?: boolean | string;
}

/** In seconds. */
const LONGEST_DELAY = 60;
const ONE_AT_A_TIME = { concurrency: 1 };

/** Obeys robots.txt (RFC 9309). Put it inside `followRedirects` and outside `decompress`. */
export const robots: Decorator<RobotsOptions> = (inner) => sharedRobots()(inner);

/** A `robots` whose uses all have the same files and the same pace. */
export function sharedRobots(): Decorator<RobotsOptions> {
  const files = new RobotsFiles();
  const pacers = new Map<string, Pacer>();

  /** The delay counts from the moment that a request goes out, which may be a while after it has passed. */
  function crawlDelay(origin: string, seconds: number): Gate {
    let pacer: Pacer | undefined;
    function leave(): void {
      pacer?.leave();
      pacer = undefined;
    }
    return {
      enter(context) {
        if (!pacers.has(origin)) pacers.set(origin, new Pacer(() => pacers.delete(origin)));
        pacer = pacers.get(origin)!;
        return pacer.tryEnter(ONE_AT_A_TIME) ? undefined : pacer.enter(ONE_AT_A_TIME, context.signal);
      },
      sending() {
        pacer!.holdBack(Math.min(seconds, LONGEST_DELAY) * 1000);
        leave();
      },
      leave,
    };
  }

  return (inner) => {
    const fetchFile = followRedirects(inner) as RequestFunction;

    async function obeying(
      options: ParsedOptions & RobotsOptions,
      next: Next,
      context: InterceptContext,
    ): Promise<HyperquextResponse> {
      const origin = originOfRequest(options);
      const token = productToken(
        options.robots === true ? getHeader(options.headers, 'user-agent') : String(options.robots),
      );
      const known = files.known(options);
      if (!known) withdrawChoices(options);
      const rules = known ?? (await files.fetch(fetchFile, options, context.signal));
      if (!rules.allows(options.path, token))
        throw new HyperquextError('EROBOTS', `robots.txt does not allow this to ${token}`);

      const delay = rules.crawlDelay(token);
      function send(chosen: ParsedOptions): Promise<HyperquextResponse> {
        if (!(delay > 0)) return next(chosen);
        if (stackOf(inner).hasThrottle) return next(withGate(chosen, () => crawlDelay(origin, delay)));
        return sendInTurn([crawlDelay(origin, delay)], chosen, next, context);
      }
      return sendCurrent(options, send, context);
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
