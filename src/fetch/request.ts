// The arguments of fetch, as a URL and our options. What the platform's fetch refuses is refused.
import { chunksOf, toBytes, type BodySource, type RequestOptions } from '../core/toolkit.js';
import { ChunkBuffer } from '../platform/bytes/chunk-buffer.js';
import { isUserAgent } from '../platform/index.js';

export type FetchInput = string | URL | Request;

type Options = RequestOptions & { headers: Record<string, string> };

/** A Request does not tell its body's length, so one up to this size is read first, to find it. */
const MEASURED_BODY = 64 * 1024 * 1024;

const ASKED_OF_CACHES: Record<string, Record<string, string> | undefined> = {
  'no-store': { 'cache-control': 'no-cache, no-store', pragma: 'no-cache' },
  reload: { 'cache-control': 'no-cache', pragma: 'no-cache' },
  'no-cache': { 'cache-control': 'max-age=0' },
};
const FOR_THE_BROWSER = [
  'cache',
  'credentials',
  'mode',
  'referrer',
  'referrerPolicy',
  'keepalive',
  'priority',
] as const;

export function isRequest(input: FetchInput): input is Request {
  return typeof input === 'object' && 'url' in input;
}

/** A member of `init`, or else of the Request. */
export function chosen<Name extends keyof RequestInit & keyof Request>(
  name: Name,
  input: FetchInput,
  init: RequestInit,
): RequestInit[Name] {
  return init[name] === undefined && isRequest(input) ? (input[name] as RequestInit[Name]) : init[name];
}

export async function optionsOf(input: FetchInput, init: RequestInit): Promise<Options> {
  const method = (chosen('method', input, init) ?? 'GET').toUpperCase();
  if (/^(CONNECT|TRACE|TRACK)$/.test(method)) throw new TypeError(`fetch cannot send ${method}`);
  const given = chosen('headers', input, init);
  const headers = given ? Object.fromEntries(new Headers(given)) : {};
  const cache = chosen('cache', input, init);
  const options: Options = { method, headers, signal: chosen('signal', input, init) };
  if (isUserAgent) {
    // A page may not set these, and its fetch drops them.
    delete headers.cookie;
    delete headers.host;
    options.fetchInit = Object.fromEntries(
      FOR_THE_BROWSER.map((name) => [name, chosen(name as 'mode', input, init)]).filter(
        ([, value]) => value !== undefined,
      ),
    ) as object;
  } else if (cache && !headers['cache-control']) Object.assign(headers, ASKED_OF_CACHES[cache]);

  const isBodiless = method === 'GET' || method === 'HEAD';
  // Firefox's Request has no `body`.
  const inherits =
    init.body == null && isRequest(input) && (input.body === undefined ? !isBodiless : input.body);
  if ((init.body != null || inherits) && isBodiless)
    throw new TypeError(`a ${method} request cannot have a body`);
  if (inherits) options.body = await bodyOfRequest(input as Request);
  else if (init.body != null) options.body = bodyOf(init, headers);
  else options.payload = null;
  // As with fetch, a stream is sent only once.
  if (isStream(options.body)) options.maxReplayBytes = 0;
  return options;
}

function isStream(body: unknown): boolean {
  return Boolean(body) && ('getReader' in Object(body) || Symbol.asyncIterator in Object(body));
}

function bodyOf(
  { body, duplex }: RequestInit & { duplex?: string },
  headers: Record<string, string>,
): BodySource {
  const source = Object(body) as { [Symbol.toStringTag]?: string; locked?: boolean };
  const kind = source[Symbol.toStringTag] ?? '';
  if (isStream(source)) {
    if (duplex !== 'half') throw new TypeError("a streamed body needs duplex: 'half'");
    if (source.locked) throw new TypeError('the body is locked');
    return body as BodySource;
  }
  // As with fetch, a later change to the bytes is not sent.
  if (ArrayBuffer.isView(body)) return new Uint8Array(toBytes(body));
  if (kind === 'ArrayBuffer') return (body as ArrayBuffer).slice(0);
  if (/^(Blob|File|FormData)$/.test(kind)) return body as BodySource;
  headers['content-type'] ??=
    `${kind === 'URLSearchParams' ? 'application/x-www-form-urlencoded' : 'text/plain'};charset=UTF-8`;
  return String(body);
}

async function bodyOfRequest(request: Request): Promise<BodySource> {
  if (request.bodyUsed) throw new TypeError('the body of the Request has already been used');
  if (isUserAgent) return request.blob();
  let fixed;
  try {
    // The standard refuses this mode to a body that was given as a stream, which may never end.
    fixed = new Request(request, { mode: 'no-cors', method: 'POST' });
  } catch {
    return request.body!;
  }
  const [chunks, start] = [chunksOf(fixed.body), new ChunkBuffer()];
  while (start.size <= MEASURED_BODY) {
    const { done, value } = await chunks.next();
    if (done) return start.view();
    start.add(value);
  }
  return (async function* () {
    yield start.view();
    yield* chunks;
  })();
}
