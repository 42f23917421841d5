import type { HyperquextResponse, RequestProxy } from '../core/types.js';
import type { ClientRequest } from '../platform/transport/types.js';

/** Calls back with the proxy's final request, at once if it has one. */
export function getFinalRequestFromHyperquext(
  proxy: RequestProxy,
  callback: (error: null, request: ClientRequest) => void,
): void {
  if (proxy.finalRequest) callback(null, proxy.finalRequest);
  else proxy.once('finalRequest', (request) => callback(null, request));
}

/** Calls back with the request's response as it then stands, at once if it has one. */
export function getResponseFromClientRequest(
  request: ClientRequest,
  callback: (error: null, response: HyperquextResponse) => void,
): void {
  const answer = (emitted?: HyperquextResponse): void =>
    callback(null, (request.res ?? emitted) as HyperquextResponse);
  if (request.res) answer();
  else request.once('response', answer);
}
