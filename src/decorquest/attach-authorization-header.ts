import { getHeader, withHeaders } from '../core/toolkit.js';
import { basicCredentials } from '../platform/transport/base-request.js';
import { wireSourceOf, withWireSource } from '../platform/transport/wire-source.js';
import type { Basequest } from '../platform/transport/types.js';

/** Sends `auth` as Basic credentials, unless there is an Authorization header already. */
export function attachAuthorizationHeader<Extra>(request: Basequest<Extra>): Basequest<Extra> {
  return withWireSource((options, onResponse) => {
    if (!options.auth || getHeader(options.headers, 'authorization')) return request(options, onResponse);
    return request(withHeaders(options, { Authorization: basicCredentials(options.auth) }), onResponse);
  }, wireSourceOf(request));
}
