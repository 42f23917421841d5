import {
  checkPace,
  intercept,
  invalid,
  Pacer,
  stackOf,
  unlessAborted,
  type Decorator,
  type Pace,
} from '../core/toolkit.js';
import { DEFAULT_MAX_RETRY_AFTER, retryAfter, type RetryAfterOptions } from './http/retry-after.js';
import { originOfRequest, sendInTurn, takeGate, type Gate } from './turn/turn.js';

interface ThrottleLimits extends Pace {
  /** Awaited as the last part of each turn, so that a limiter outside the process can set the pace. */
  wait?: (origin: string, context: { signal: AbortSignal }) => Promise<unknown>;
}

export interface ThrottleOptions extends RetryAfterOptions {
  /**
   * Limits for each origin, shared by all calls of the decorated function. Default: none.
   * @example { concurrency: 4, perSecond: 10 }
   */
  throttle?: ThrottleLimits | false;
}

/** Paces the requests to each origin, and holds one back that answers 429 with Retry-After. */
export const throttle: Decorator<ThrottleOptions> = (inner) => sharedThrottle()(inner);

/** A `throttle` whose uses all count against the same limits. */
export function sharedThrottle(): Decorator<ThrottleOptions> {
  const pacers = new Map<string, Pacer>();

  function slotAt(origin: string, pace: Pace, maxRetryAfter = DEFAULT_MAX_RETRY_AFTER): Gate {
    let pacer: Pacer;
    return {
      enter(context) {
        if (!pacers.has(origin)) pacers.set(origin, new Pacer(() => pacers.delete(origin)));
        pacer = pacers.get(origin)!;
        return pacer.tryEnter(pace) ? undefined : pacer.enter(pace, context.signal);
      },
      responded(response) {
        const pause = response.statusCode === 429 && retryAfter(response);
        if (pause) pacer.holdBack(Math.min(pause, maxRetryAfter));
      },
      hasClosed: () => pacer.isHeldBack,
      leave: () => pacer.leave(),
    };
  }

  const throttling = intercept<ThrottleOptions>((given, next, context) => {
    const { throttle: limits, maxRetryAfter } = given;
    const [options, carried] = takeGate(given);
    if (!limits) return carried ? sendInTurn([carried], options, next, context) : next(options);
    checkPace(limits);
    const origin = originOfRequest(options);
    const gates = [
      slotAt(origin, limits, maxRetryAfter),
      carried,
      limits.wait ? callersGate(origin, limits) : undefined,
    ];
    return sendInTurn(
      gates.filter((gate) => gate !== undefined),
      options,
      next,
      context,
    );
  });

  return (inner) => {
    const request = throttling(inner);
    Object.assign(stackOf(request), { hasThrottle: true, keepsHeaders: stackOf(inner).keepsHeaders });
    return request;
  };
}

function callersGate(origin: string, limits: ThrottleLimits): Gate {
  if (typeof limits.wait !== 'function') throw invalid('throttle.wait must be a function');
  return { enter: ({ signal }) => unlessAborted(limits.wait!(origin, { signal }), signal) };
}
