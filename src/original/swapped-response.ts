import { deriveResponse } from '../core/response/create.js';
import { receivedBy, withResponse } from '../core/response/final-request.js';
import type { HyperquextResponse } from '../core/types.js';
import { iterate } from '../platform/bytes/iterate.js';
import type { ClientRequest } from '../platform/transport/types.js';

/** Takes `request.res` as it stands, and makes it safe to read if a plugin has swapped it. */
export function withResponseAsItStands(request: ClientRequest): ClientRequest {
  const received = receivedBy(request);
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
