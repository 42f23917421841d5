import { chunksOf, getHeader, type BodySource, type RequestFunction } from '../core/toolkit.js';
import { ChunkBuffer } from '../platform/bytes/chunk-buffer.js';
import { fetchSetting, type FetchCall, type FetchOptions, type Sent } from './arguments.js';

/** A Request does not tell its body's length, so one up to this size is read first, to find it. */
const MAX_MEASURED_BODY = 64 * 1024 * 1024;

const CACHE_MODE_HEADERS: Record<string, Record<string, string> | undefined> = {
  'no-store': { 'cache-control': 'no-cache, no-store', pragma: 'no-cache' },
  reload: { 'cache-control': 'no-cache', pragma: 'no-cache' },
  'no-cache': { 'cache-control': 'max-age=0' },
};

export function send(client: RequestFunction, options: FetchOptions, { url, input, init }: FetchCall): Sent {
  // Node has no browser cache to give the `cache` mode to, so the mode is sent as request headers.
  const mode = fetchSetting('cache', input, init);
  if (mode && !getHeader(options.headers, 'cache-control'))
    options.headers = { ...CACHE_MODE_HEADERS[mode], ...options.headers };
  return { request: client(url, options) };
}

/** No Request in Node holds more than can be copied from it. */
export const originalOf: (call: FetchCall) => Request | undefined = () => undefined;

/** Node shows every redirect to the caller, so no error stands for a hidden one. */
export const isHiddenRedirect: (error: unknown) => boolean = () => false;

/** Node's Response passes on what its stream fails with. */
export const keepAbortReason: (response: Response, signal?: AbortSignal | null) => Response = (response) =>
  response;

export async function bodyOfRequest(request: Request): Promise<BodySource> {
  let fixed;
  try {
    // The standard refuses this mode to a body that was given as a stream, which may never end.
    fixed = new Request(request, { mode: 'no-cors', method: 'POST' });
  } catch {
    return request.body!;
  }
  const [chunks, start] = [chunksOf(fixed.body), new ChunkBuffer()];
  while (start.size <= MAX_MEASURED_BODY) {
    const { done, value } = await chunks.next();
    if (done) return start.view();
    start.add(value);
  }
  return (async function* () {
    yield start.view();
    yield* chunks;
  })();
}
