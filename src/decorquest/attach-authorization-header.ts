import { getHeader, withHeaders } from '../core/toolkit.js';
import { basicCredentials } from '../platform/base-request.js';
import { reachOf, withReach } from '../platform/reach.js';
import type { Basequest } from '../platform/types.js';

/** Sends `auth` as Basic credentials, unless there is an Authorization header already. */
export function attachAuthorizationHeader<Extra>(request: Basequest<Extra>): Basequest<Extra> {
  return withReach((options, onResponse) => {
    if (!options.auth || getHeader(options.headers, 'authorization')) return request(options, onResponse);
    return request(withHeaders(options, { Authorization: basicCredentials(options.auth) }), onResponse);
  }, reachOf(request));
}
