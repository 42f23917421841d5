import type { Call, InterceptContext } from './call.js';
import { conclude } from './conclude.js';
import { asError, invalid, withHidden } from './errors.js';
import { extensionPoints } from './extension-points.js';
import type { Guarded } from './hop/guard.js';
import { needsParsing, parseOptions, readyToSend } from './request/arguments.js';
import type { ParsedOptions, RequestOptions } from './request/options.js';
import { withVerbs } from './request/verbs.js';
import { requestFunction, type Defaults } from './start.js';
import type { Decorator, Hyperquext, HyperquextResponse, RequestFunction } from './types.js';

/** Sends the request on, and resolves at the response head. */
export type Next<Added = object> = (
  options: (ParsedOptions & Added) | RequestOptions | (RequestOptions & Record<string, unknown>),
) => Promise<HyperquextResponse>;

/** `options` is shared with other stages: pass `next` a changed copy, and leave it as it is. */
export type Interceptor<Added = object> = (
  options: ParsedOptions & Added,
  next: Next<Added>,
  context: InterceptContext,
) => HyperquextResponse | Promise<HyperquextResponse>;

type Send = (options: ParsedOptions, call: Call) => Promise<HyperquextResponse>;

/** How one decorator calls the next without making a stream in between. */
export interface Stack {
  send: Send;
  /** Applied once, by whichever function the caller calls. */
  defaults?: Defaults | undefined;
  /** Whether a throttle is among its stages, where each request takes its turn. */
  hasThrottle?: boolean | undefined;
  /** Whether it is sure to send a request with the headers that it was given. */
  keepsHeaders?: boolean | undefined;
}

const STACK = Symbol.for('hyperquext.stack');

export function withStack<Target extends object>(request: Target, stack: Stack): Target {
  // Hidden, so that a decorator that copies the verbs onto its own function is not bypassed.
  return withHidden(request, { [STACK]: stack });
}

export function stackOf<Extra>(request: RequestFunction<Extra>): Stack {
  return (
    (request as { [STACK]?: Stack })[STACK] ?? {
      send: (options, call) => extensionPoints.sendThrough(request as RequestFunction, options, call),
    }
  );
}

/** The hyperquext function that runs a stack behind one stream. */
export function fromStack<Extra>(stack: Stack): Hyperquext<Extra> {
  const request = requestFunction((options, stream) => {
    stack.send(options, stream.call).then(
      (response) => {
        if (typeof response?.on === 'function') conclude(stream, response);
        else stream.destroy(invalid('an interceptor must return a response'));
      },
      (error: unknown) => stream.destroy(asError(error)),
    );
  }, stack.defaults);
  return withVerbs(withStack(request, stack) as RequestFunction<Extra>);
}

/** Makes a decorator of a function that turns options into a response. Adjacent ones share one stream. */
export function intercept<Added = object>(interceptor: Interceptor<Added>): Decorator<Added> {
  return (inner) => {
    const { send: sendOn, defaults, hasThrottle } = stackOf(inner);
    const send: Send = (options: ParsedOptions & Guarded, call) => {
      const { uri, hopGuard: guard } = options;
      const next: Next<Added> = (changed) => {
        try {
          const ready = needsParsing(changed, uri) ? readyToSend(parseOptions(undefined, changed)) : changed;
          // Options that an interceptor has made from nothing must not lose the guard.
          return sendOn((guard ? { hopGuard: guard, ...ready } : ready) as ParsedOptions, call);
        } catch (error) {
          return Promise.reject(error as Error);
        }
      };
      return Promise.resolve(interceptor(options as ParsedOptions & Added, next, call));
    };
    return fromStack({ send, defaults, hasThrottle });
  };
}
