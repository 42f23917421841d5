import { connectionHeaders, contentTypeOf, type HyperquextResponse } from '../../../core/toolkit.js';
import type { ResponseHeaders } from '../../../platform/transport/types.js';

/** The headers to store. A cookie is a credential, and is left out. */
export function storableHeaders({
  headers,
  rawHeaders,
}: Pick<HyperquextResponse, 'headers' | 'rawHeaders'>): ResponseHeaders {
  const isHopByHop = connectionHeaders(headers.connection);
  const kept = Object.entries(headers).filter(([name]) => !isHopByHop(name) && !/^set-cookie2?$/.test(name));
  const type = contentTypeOf({ headers, rawHeaders });
  return { ...Object.fromEntries(kept), ...(type && { 'content-type': type }) } as ResponseHeaders;
}

/** The stored headers, brought up to date by a 304. Those that describe the stored bytes stay. */
export function updatedHeaders(stored: ResponseHeaders, notModified: HyperquextResponse): ResponseHeaders {
  const updated = { ...stored };
  delete updated.age;
  delete updated.date;
  for (const [name, value] of Object.entries(storableHeaders(notModified))) {
    if (!/^(etag|content-(length|encoding|range|md5|digest))$/.test(name)) updated[name] = value as string;
  }
  return updated;
}
