import { iterate } from '../platform/iterate.js';
import { needsParsing, parseOptions, readyToSend } from './arguments.js';
import { callOf, type Call, type InterceptContext } from './call.js';
import { aborted, asError, invalid, withHidden } from './errors.js';
import type { ParsedOptions, RequestOptions } from './options.js';
import { deriveResponse } from './response.js';
import { conclude, requestFunction, type Defaults } from './start.js';
import type { Decorator, Hyperquext, HyperquextResponse, RequestFunction } from './types.js';
import { withVerbs } from './verbs.js';

/** Sends the request on, and resolves at the response head. */
export type Next<Added = object> = (
  options: (ParsedOptions & Added) | RequestOptions,
) => Promise<HyperquextResponse>;

/** `options` is shared with other stages: pass `next` a changed copy, and leave it as it is. */
export type Interceptor<Added = object> = (
  options: ParsedOptions & Added,
  next: Next<Added>,
  context: InterceptContext,
) => HyperquextResponse | Promise<HyperquextResponse>;

type Send = (options: ParsedOptions, call: Call) => Promise<HyperquextResponse>;

/** A way into a hyperquext function that needs no stream of its own. */
export interface Stack {
  send: Send;
  /** Applied once, by whichever function the caller calls. */
  defaults?: Defaults | undefined;
}

const STACK = Symbol.for('hyperquext.stack');

export function withStack<Target extends object>(request: Target, stack: Stack): Target {
  // Hidden, so that a plugin that copies the verbs onto its own function is not bypassed.
  return withHidden(request, { [STACK]: stack });
}

export function stackOf<Extra>(request: RequestFunction<Extra>): Stack {
  return (
    (request as { [STACK]?: Stack })[STACK] ?? {
      send: (options, call) => sendThroughStream(request as RequestFunction, options, call),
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
    const { send: sendOn, defaults } = stackOf(inner);
    const send: Send = (options, call) => {
      const { uri } = options;
      const next: Next<Added> = (changed) => {
        try {
          const ready = needsParsing(changed, uri) ? readyToSend(parseOptions(undefined, changed)) : changed;
          return sendOn(ready as ParsedOptions, call);
        } catch (error) {
          return Promise.reject(error as Error);
        }
      };
      return Promise.resolve(interceptor(options as ParsedOptions & Added, next, call));
    };
    return fromStack({ send, defaults });
  };
}

/** Calls a decorator that was written to the original protocol. */
function sendThroughStream(
  request: RequestFunction,
  options: ParsedOptions,
  call: Call,
): Promise<HyperquextResponse> {
  return new Promise((resolve, reject) => {
    if (call.stream.destroyed) throw aborted();
    const stream = request(options.uri, { ...options, headers: { ...options.headers } });
    const inner = callOf(stream);
    if (inner) Object.assign(inner, { outer: call, passesEvents: true });
    call.own(stream.on('error', reject).on('close', () => reject(aborted())));
    stream.on('response', (response) => {
      // If a plugin has started the flow, data would be gone before the promise is heard of.
      const taken = !inner || response.readableFlowing;
      resolve(taken ? deriveResponse(response, iterate(inner ? response : stream)) : response);
    });
  });
}
