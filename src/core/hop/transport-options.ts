import type { TransportOptions } from '../../platform/transport/types.js';
import { getHeader, putHeader } from '../request/headers.js';
import type { ParsedOptions } from '../request/options.js';
import type { Payload } from '../upload/types.js';
import { contentTypeFor } from '../upload/multipart.js';

/** What the basequest gets: its own copy of the options, with the headers that describe the upload. */
export function transportOptions(
  options: ParsedOptions,
  payload: Payload | undefined,
  reportsUpload: boolean,
): TransportOptions {
  const sent: ParsedOptions & { reportUpload?: boolean } = { ...options };
  const headers = (sent.headers = Object.assign({}, options.headers));
  // These two mean something else to http.request.
  if (sent.timeout !== undefined) sent.timeout = undefined;
  if (sent.signal !== undefined) sent.signal = undefined;
  if (reportsUpload) sent.reportUpload = true;
  if (!payload) return sent;

  const givenType = getHeader(headers, 'content-type');
  const type = payload.type && contentTypeFor(payload.type, givenType);
  if (type && type !== givenType) putHeader(headers, 'Content-Type', type);
  const isFramed = getHeader(headers, 'content-length') || getHeader(headers, 'transfer-encoding');
  if (payload.length && !isFramed) putHeader(headers, 'Content-Length', payload.length);
  return sent;
}
