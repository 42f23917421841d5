import { checkPace, intercept, Pacer, type Decorator, type Pace } from '../core/toolkit.js';
import { onceReceived } from '../platform/transport/arrival.js';
import { DEFAULT_MAX_RETRY_AFTER, retryAfter, type RetryAfterOptions } from './http/retry-after.js';

export interface ThrottleOptions extends RetryAfterOptions {
  /**
   * Limits for each origin, shared by all calls of the decorated function. Default: none.
   * @example { concurrency: 4, perSecond: 10 }
   */
  throttle?: Pace | false;
}

/** Paces the requests to each origin, and holds one back that answers 429 with Retry-After. */
export const throttle: Decorator<ThrottleOptions> = (inner) => sharedThrottle()(inner);

/** A `throttle` whose uses all count against the same limits. */
export function sharedThrottle(): Decorator<ThrottleOptions> {
  const pacers = new Map<string, Pacer>();

  function pacerOf(origin: string): Pacer {
    if (!pacers.has(origin)) pacers.set(origin, new Pacer(() => pacers.delete(origin)));
    return pacers.get(origin)!;
  }

  return intercept<ThrottleOptions>((options, next, context) => {
    const pace = options.throttle;
    if (!pace) return next(options);
    checkPace(pace);
    const pacer = pacerOf(`${options.protocol}//${options.host}`);

    async function send() {
      try {
        const response = await next(options);
        const wait = response.statusCode === 429 && retryAfter(response);
        if (wait) pacer.holdBack(Math.min(wait, options.maxRetryAfter ?? DEFAULT_MAX_RETRY_AFTER));
        onceReceived(response, () => pacer.leave());
        return response;
      } catch (error) {
        pacer.leave();
        throw error;
      }
    }

    return pacer.tryEnter(pace) ? send() : pacer.enter(pace, context.signal).then(send);
  });
}
