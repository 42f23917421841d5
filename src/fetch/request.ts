// Turns the arguments of fetch into our options, and refuses what the platform's fetch refuses.
import { getHeader, toBytes, unlessAborted, type BodySource } from '../core/toolkit.js';
import { untaggedKind } from '../platform/index.js';
import { fetchSetting, isRequest, type FetchInput, type FetchOptions } from './arguments.js';
import { dropHeaders, headersOf } from './headers.js';
import { bodyOfRequest } from './node.js';

/** A promise only if the body of a Request must be read, so that all else is sent as it was at the call. */
export function optionsOf(input: FetchInput, init: RequestInit): FetchOptions | Promise<FetchOptions> {
  const method = (fetchSetting('method', input, init) ?? 'GET').toUpperCase();
  if (/^(CONNECT|TRACE|TRACK)$/.test(method)) throw new TypeError(`fetch cannot send ${method}`);
  const headers = headersOf(fetchSetting('headers', input, init) ?? undefined);
  const signal = fetchSetting('signal', input, init);
  const options: FetchOptions = { method, headers, signal };

  const isBodiless = method === 'GET' || method === 'HEAD';
  const usesRequestBody = init.body == null && isRequest(input) && mayHaveBody(input, isBodiless);
  if ((init.body != null || usesRequestBody) && isBodiless)
    throw new TypeError(`a ${method} request cannot have a body`);
  if (usesRequestBody) {
    if (input.bodyUsed) throw new TypeError('the body of the Request has already been used');
    return unlessAborted(bodyOfRequest(input), signal ?? undefined).then(
      (body) => framed({ ...options, body }),
      (error: unknown) => {
        throw signal?.aborted ? signal.reason : error;
      },
    );
  }
  if (init.body != null) options.body = bodyOf(init, headers);
  else options.payload = null;
  return framed(options);
}

function framed(options: FetchOptions): FetchOptions {
  const { headers } = options;
  // As with fetch, a stream is sent only once.
  if (isStream(options.body)) options.maxReplayBytes = 0;
  // Headers that were copied from another message must not frame this one. Only a stream needs its length told.
  else dropHeaders(headers, /^content-length$/i);
  dropHeaders(headers, /^(transfer-encoding|keep-alive|upgrade)$/i);
  return options;
}

function mayHaveBody(request: Request, isBodiless: boolean): boolean {
  // Firefox's Request has no `body` property, so there only the method can tell.
  return request.body === undefined ? !isBodiless : Boolean(request.body);
}

function isStream(body: unknown): boolean {
  return Boolean(body) && ('getReader' in Object(body) || Symbol.asyncIterator in Object(body));
}

function bodyOf(
  { body, duplex }: RequestInit & { duplex?: string },
  headers: Record<string, string>,
): BodySource {
  const source = Object(body) as { [Symbol.toStringTag]?: string; locked?: boolean };
  const kind = source[Symbol.toStringTag] ?? untaggedKind(source) ?? '';
  if (isStream(source)) {
    if (duplex !== 'half') throw new TypeError("a streamed body needs duplex: 'half'");
    if (source.locked) throw new TypeError('the body is locked');
    return body as BodySource;
  }
  // As with fetch, a later change to the bytes is not sent.
  if (ArrayBuffer.isView(body)) return new Uint8Array(toBytes(body));
  if (kind === 'ArrayBuffer') return (body as ArrayBuffer).slice(0);
  if (/^(Blob|File|FormData)$/.test(kind)) return body as BodySource;
  if (getHeader(headers, 'content-type') === undefined)
    headers['content-type'] =
      `${kind === 'URLSearchParams' ? 'application/x-www-form-urlencoded' : 'text/plain'};charset=UTF-8`;
  return String(body);
}
