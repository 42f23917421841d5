import { createClient, type Client } from '../client.js';
import {
  callOf,
  checkUnread,
  endUntouchedUpload,
  toBytes,
  type RequestFunction,
  type RequestProxy,
} from '../core/toolkit.js';
import { decompress } from '../decorators/node.js';
import { followRedirects } from '../decorators/redirects/index.js';
import { HyperquextError } from '../platform/error.js';
import { Buffer, webCrypto } from '../platform/index.js';
import { fetchSetting, isRequest, type FetchCall, type FetchInput, type Sent } from './arguments.js';
import { checkDigest, parseIntegrity, type Integrity } from './integrity.js';
import { isHiddenRedirect, keepAbortReason, originalOf, send } from './node.js';
import { fetchRedirects } from './redirects.js';
import { optionsOf } from './request.js';
import { hasNullBody } from '../platform/transport/statuses.js';
import { webResponse, withProperties } from './response.js';
import { webStream } from './stream.js';

/** The platform's `fetch`. */
export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;

/**
 * A WHATWG `fetch` that sends through a hyperquext function. The default one does not retry, since SDKs do.
 * @example const openai = new OpenAI({ fetch: createFetch(createClient({ proxy, retry: false })) });
 */
export function createFetch<Extra>(client?: RequestFunction<Extra>): Fetch {
  const chosen = (client ?? createClient({ retry: false })) as RequestFunction;
  // A function from `createClient`, which has `extend`, already follows redirects and decompresses.
  const sender =
    'extend' in chosen
      ? (chosen as Client).use(fetchRedirects, { inside: 'followRedirects' })
      : followRedirects(fetchRedirects(decompress(chosen)));
  // The global is read now, because the caller may replace it with the function that we return.
  const platformFetch = globalThis.fetch;

  return async (input, optionalInit) => {
    const init = optionalInit ?? {};
    const url = urlOf(input);
    if (/^(data|blob):/.test(url)) return platformFetch(input, init);
    const redirect = fetchSetting('redirect', input, init) ?? 'follow';
    const integrity = fetchSetting('integrity', input, init);
    if (!/^(follow|manual|error)$/.test(redirect)) throw new TypeError(`redirect cannot be ${redirect}`);
    const call: FetchCall = { url, input, init, platformFetch };
    call.original = originalOf(call);
    const given = optionsOf(input, init);
    const options = 'then' in given ? await given : given;
    const { signal } = options;
    const asFetchError = (cause: unknown): unknown =>
      signal?.aborted ? signal.reason : new TypeError('fetch failed', { cause });
    let sent: Sent | undefined;
    try {
      Object.assign(options, { redirect, followRedirects: redirect === 'follow', throwHttpErrors: false });
      sent = send(sender, options, call);
      const { request } = sent;
      const res = await request.whenResponse();
      if (redirect === 'error' && [301, 302, 303, 307, 308].includes(res.statusCode)) {
        request.abort();
        throw new HyperquextError('EREDIRECT', "the server redirected, and redirect is 'error'");
      }
      const wanted = integrity && parseIntegrity(integrity);
      const { platformResponse } = sent;
      const isOpaque = !res.statusCode;
      if (integrity && (isOpaque || hasNullBody(res.request.method, res.statusCode))) {
        request.abort();
        throw new HyperquextError('EINTEGRITY', 'the response has no body to check against integrity');
      }
      // What an opaque response holds is hidden from scripts, so no copy can stand for it.
      if (isOpaque && platformResponse) {
        request.resume();
        return platformResponse;
      }
      const body = await (wanted ? verifiedBody(request, wanted) : bodyOf(request, asFetchError, signal));
      return keepAbortReason(webResponse(res, body, platformResponse?.type), signal);
    } catch (error) {
      // XHR has no Response to hand over.
      if (redirect === 'manual' && !integrity && isHiddenRedirect(error))
        return (
          sent?.platformResponse ??
          withProperties(Response.error(), {
            type: 'opaqueredirect',
            url,
            redirected: false,
            status: 0,
            ok: false,
          })
        );
      throw asFetchError(error);
    }
  };
}

/**
 * Resolves at the head, with a `Response` whose body streams. The request's errors are passed on as they are.
 * @example const response = await toResponse(client('/video'));
 */
export async function toResponse(request: RequestProxy): Promise<Response> {
  const stream = callOf(request)?.stream;
  if (stream) endUntouchedUpload(stream);
  await request.whenResponse();
  if (stream) checkUnread(stream);
  return webResponse(request.res!, await bodyOf(request, (error) => error));
}

function urlOf(input: FetchInput): string {
  const text = isRequest(input) ? input.url : String(input);
  // A relative URL is resolved later, against the client's baseUrl or the page's own URL.
  if (!/^\s*[a-z][a-z\d+.-]*:/i.test(text)) return text;
  const url = new URL(text);
  if (url.username || url.password) throw new TypeError('the URL of a fetch cannot hold credentials');
  return url.href;
}

function bodyOf(
  request: RequestProxy,
  translate: (error: unknown) => unknown,
  signal?: AbortSignal | null,
): BodyInit | null | Promise<BodyInit> {
  const res = request.res!;
  if (!hasNullBody(res.request.method, res.statusCode))
    return globalThis.ReadableStream
      ? webStream(request, translate, signal)
      : request.bytes().then(asWholeBody);
  request.resume();
  return null;
}

async function verifiedBody(request: RequestProxy, integrity: Integrity): Promise<BodyInit> {
  const bytes = await request.bytes();
  const digest = await webCrypto().subtle.digest(integrity.algorithm.replace('sha', 'SHA-'), bytes);
  checkDigest(integrity, Buffer.from(digest).toString('base64'));
  return bytes;
}

/** React Native's Response takes no stream, and would read bytes as Latin-1. */
function asWholeBody(bytes: Uint8Array<ArrayBuffer>): BodyInit {
  const text = toBytes(bytes).toString();
  return Buffer.from(text).equals(bytes) ? text : bytes;
}
