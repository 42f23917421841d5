import { callSafely, createResponse, ignore, type HyperquextResponse } from '../../core/toolkit.js';
import { noteArrived } from '../../platform/transport/arrival.js';
import { parseCacheControl } from './cache-control.js';
import type { Setting } from './question.js';
import type { StoredBody, StoredHead } from './store.js';
import { isCredential, selection, varyNames } from './variants.js';

/** A stored head and body as a response, whole or for a range. */
export function respondWith(
  head: StoredHead,
  age: number,
  source: StoredBody,
  body: AsyncIterable<Uint8Array>,
  cookies?: string[],
): HyperquextResponse {
  const seconds = Math.min(Math.floor(age / 1000), 2 ** 31);
  const response = createResponse({
    ...head,
    headers: { ...head.headers, age: seconds, 'set-cookie': cookies },
    body,
  });
  response.on('close', () => callSafely(() => source.close?.(), ignore));
  // A caller's store may still have to fetch its stream from somewhere.
  if (Symbol.iterator in source.chunks || 'isOnDisk' in source) noteArrived(response);
  response.fromCache = true;
  return response;
}

export function partialHead(head: StoredHead, [first, last]: [number, number], size: number): StoredHead {
  const headers = Object.assign({}, head.headers, {
    'content-range': `bytes ${first}-${last}/${size}`,
    'content-length': String(last - first + 1),
  });
  return { ...head, statusCode: 206, statusMessage: 'Partial Content', headers };
}

/** `startedAt` is when the request was handed on, which may be long before it was sent. */
export function headToStore(
  status: Pick<StoredHead, 'statusCode' | 'statusMessage'>,
  headers: StoredHead['headers'],
  { asker, rules }: Setting,
  { timings }: HyperquextResponse,
  startedAt: number,
): StoredHead {
  const varied = varyNames(headers);
  const kept = Object.entries(asker.headers).filter(
    ([name]) => !isCredential(name) && (rules.isMatch || varied.includes(name)),
  );
  const now = Date.now();
  const privateTo = parseCacheControl(headers['cache-control']).has('private')
    ? asker.personalHeaders
    : undefined;
  return {
    statusCode: status.statusCode,
    statusMessage: status.statusMessage,
    headers,
    requestHeaders: Object.fromEntries(kept),
    requestTimestamp: Math.max(startedAt, now - Math.ceil(timings?.firstByte ?? Infinity)),
    responseTimestamp: now,
    credentials: asker.credentials,
    variant: asker.credentials + selection(headers, asker.headers) + (privateTo ?? ''),
    privateTo,
    format: 2,
  };
}
