import { iterate } from '../platform/iterate.js';
import type { ClientRequest, IncomingMessage } from '../platform/types.js';
import { deriveResponse } from './response.js';
import type { HyperquextResponse } from './types.js';

/** On a ClientRequest: the response that the transport gave it, whatever `res` is now. */
export const RECEIVED = Symbol.for('hyperquext.received');

/**
 * The request, with another `res`. Node acts on the `res` of a real ClientRequest as its socket
 * closes, and would end or destroy a stream that was put there.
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

/** Takes `request.res` as it stands, and makes it safe to read if a plugin has swapped it. */
export function withResponseAsItStands(request: ClientRequest): ClientRequest {
  const received = (request as { [RECEIVED]?: IncomingMessage })[RECEIVED];
  let response = request.res as HyperquextResponse;
  if (response === received) return request;

  // An old-style stream has no `read`, or has it by copying a response's properties.
  if (!response.read || Object.hasOwn(response, 'read'))
    response = deriveResponse(response, iterate(response));
  // Node's `headers` is a getter, which such copying misses.
  response.statusCode ??= received?.statusCode as number;
  response.headers ??= received?.headers ?? {};
  if (received) request.res = received;
  return request.res === response ? request : withResponse(request, response);
}
