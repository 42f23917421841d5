// Turns what a store holds into a response.
import { callSafely, createResponse, ignore, type HyperquextResponse } from '../../core/toolkit.js';
import { noteArrived } from '../../platform/transport/arrival.js';
import type { CacheRequest } from './lookup.js';
import { parseRange, partialHead } from './rules/range.js';
import type { StoredHead } from './rules/stored-head.js';
import type { StoredBody, StoredResponse } from './stores/store.js';

/** Resolves to undefined if the body is gone, or if the request's Range cannot be served from it. */
export async function serveStored(
  request: CacheRequest,
  stored: StoredResponse,
): Promise<HyperquextResponse | undefined> {
  const { head } = stored;
  const { range } = request.headers;
  const supportsRanges = head.statusCode === 200 && !head.headers['content-encoding'];
  if (range && !supportsRanges) return undefined;
  const body = await request.store.open(stored, range ? (size) => parseRange(range, size) : undefined);
  if (!body) return undefined;
  if (!range) return responseFromStore(request, head, body, readBytes(body));
  const part = parseRange(range, body.size);
  if (part)
    return responseFromStore(request, partialHead(head, part, body.size), body, readBytes(body, ...part));
  closeBody(body);
  return undefined;
}

/** The response yields `chunks`, and closes the `source` that they come from. */
export function responseFromStore(
  request: CacheRequest,
  head: StoredHead,
  source: StoredBody,
  chunks: AsyncIterable<Uint8Array>,
  cookies?: string[],
): HyperquextResponse {
  const age = Math.min(Math.floor(request.freshness(head).age / 1000), 2 ** 31);
  const response = createResponse({
    ...head,
    headers: { ...head.headers, age, 'set-cookie': cookies },
    body: chunks,
  });
  response.on('close', () => closeBody(source));
  // A stream from a caller's store may still be coming over a network, so it has not arrived yet.
  const isOnThisMachine = Symbol.iterator in source.chunks || 'isOnDisk' in source;
  if (isOnThisMachine) noteArrived(response);
  return Object.assign(response, { fromCache: true, url: request.url, request: { ...request.options } });
}

export async function* readBytes(
  { chunks, offset = 0 }: StoredBody,
  first = 0,
  last = Infinity,
): AsyncGenerator<Uint8Array> {
  let at = offset;
  for await (const chunk of chunks) {
    // Copied, so that a reader who changes its bytes does not change the store's.
    if (at + chunk.length > first)
      yield new Uint8Array(chunk.subarray(Math.max(0, first - at), last + 1 - at));
    at += chunk.length;
    if (at > last) return;
  }
}

function closeBody(body: StoredBody): void {
  callSafely(() => body.close?.(), ignore);
}
