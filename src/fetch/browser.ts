import type { BodySource, ParsedOptions, RequestFunction } from '../core/toolkit.js';
import { isRequest, type FetchCall, type FetchOptions, type Sent } from './arguments.js';
import { dropHeaders } from './headers.js';

const REQUEST_SETTINGS = ['cache', 'credentials', 'mode', 'referrer', 'referrerPolicy', 'keepalive'] as const;

/** The members of `init` that have become options, which the client's decorators may have changed since. */
const TAKEN = /^(method|headers|body|signal|redirect|integrity|duplex)$/;

/** Sends through the client, whose transport then calls the fetch that `call` names, with the call's settings. */
export function send(client: RequestFunction, options: FetchOptions, call: FetchCall): Sent {
  // A page may not set these headers, and the browser's fetch drops them too.
  dropHeaders(options.headers, /^(cookie|host)$/i);
  const { platformFetch, original } = call;
  const settings = settingsOf(call);

  async function sendBy(url: string, init: RequestInit, { payload }: ParsedOptions): Promise<Response> {
    const isUnchanged =
      original && payload === sent.request.reqopts.payload && asksTheSame(original, url, init);
    sent.platformResponse = undefined;
    return (sent.platformResponse = await (isUnchanged
      ? platformFetch(original.clone())
      : platformFetch(url, { ...init, ...settings })));
  }
  const sent: Sent = { request: client(call.url, Object.assign(options, { sendBy, callInit: settings })) };
  return sent;
}

/**
 * A copy of a Request that only the browser can make, such as a service worker is given. Any `init`
 * would strip it of its mode, its origin or its Range header.
 */
export function originalOf({ input, init }: FetchCall): Request | undefined {
  const isBrowsers = isRequest(input) && (input.destination || input.mode === 'navigate');
  return isBrowsers && !Object.keys(init).length ? input.clone() : undefined;
}

function asksTheSame(request: Request, url: string, { method, headers, credentials }: RequestInit): boolean {
  return (
    url === request.url.split('#')[0] &&
    method === request.method &&
    (credentials ?? request.credentials) === request.credentials &&
    String([...new Headers(headers)]) === String([...request.headers])
  );
}

/** What only the browser's own fetch can honour. A Request's defaults are left out, so the client's count. */
function settingsOf({ input, init }: FetchCall): RequestInit {
  const settings: Record<string, unknown> = {};
  if (isRequest(input)) {
    const blank = new Request('data:,');
    for (const name of REQUEST_SETTINGS) if (input[name] !== blank[name]) settings[name] = input[name];
    // No script may ask for a navigation, and the Request constructor makes the same change.
    if (input.mode === 'navigate') settings.mode = 'same-origin';
  }
  for (const name in init) {
    const value = init[name as keyof RequestInit];
    if (value !== undefined && !TAKEN.test(name)) settings[name] = value;
  }
  return settings;
}

/** A browser does not show a redirect to the page, so the transport fails when asked to stop at one. */
export function isHiddenRedirect(error: unknown): boolean {
  return /stopping at a redirect/.test(String(error));
}

export async function bodyOfRequest(request: Request): Promise<BodySource> {
  // A slice has no type. The Blob's own is in lower case, which spoils the boundary of a form.
  return (await request.blob()).slice();
}

/** Whatever a stream of ours fails with, Chromium's `text()` and the like reject with "Failed to fetch". */
export function keepAbortReason(response: Response, signal?: AbortSignal | null): Response {
  if (!signal) return response;
  const clone = response.clone.bind(response);
  response.clone = () => keepAbortReason(clone(), signal);
  for (const name of ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'] as const) {
    const read = response[name] as (() => Promise<unknown>) | undefined;
    const value = (): Promise<unknown> =>
      read!.call(response).catch((error: unknown) => {
        throw signal.aborted ? signal.reason : error;
      });
    if (read) Object.defineProperty(response, name, { value, configurable: true, writable: true });
  }
  return response;
}
