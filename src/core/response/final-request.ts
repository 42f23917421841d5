import type { ClientRequest, IncomingMessage } from '../../platform/transport/types.js';

const RECEIVED = Symbol.for('hyperquext.received');

type Answered = ClientRequest & { [RECEIVED]?: IncomingMessage };

/** The response that the transport gave the request, whatever its `res` is now. */
export function receivedBy(request: Answered): IncomingMessage | undefined {
  return request[RECEIVED];
}

export function noteReceived(request: Answered, response: IncomingMessage): void {
  request[RECEIVED] = response;
}

/**
 * A stand-in for the request that shows another `res`. The real one cannot be given it, since Node
 * would end or destroy that stream when the socket closes.
 */
export function withResponse(request: ClientRequest, res: IncomingMessage): ClientRequest {
  const own: Record<PropertyKey, unknown> = { res, [RECEIVED]: undefined };
  return new Proxy(request, {
    get(target, key) {
      const value: unknown = Object.hasOwn(own, key) ? own[key] : Reflect.get(target, key);
      return typeof value === 'function' && key !== 'constructor' ? value.bind(target) : value;
    },
    set: (target, key, value) => Reflect.set(key === 'res' ? own : target, key, value),
  });
}
