import type { InterceptContext } from '../core/call.js';
import { notReplayable, withHidden } from '../core/errors.js';
import type { Next } from '../core/intercept.js';
import { escapeHeaderBytes, parseLocation } from '../core/location.js';
import type { ParsedOptions } from '../core/options.js';
import type { HyperquextResponse, Redirect } from '../core/types.js';
import { HyperquextError, isNetworkFailure } from '../platform/error.js';
import { discard } from './discard.js';

export interface RedirectOptions {
  /** How many redirects are followed. One more fails with `ETOOMANYREDIRECTS`. */
  maxRedirects?: number;
  /** Headers that go on to another origin although they would stay behind, such as Authorization. */
  allowRedirectHeaders?: readonly string[];
}

/** `$redirector` tells the loops further in that one further out does the following and the counting. */
export type LoopOptions = ParsedOptions & RedirectOptions & { $redirector?: boolean };

export const DEFAULT_MAX_REDIRECTS = 20;

const ORIGIN_HEADERS = /^(authorization|cookie2?|host)$/;
const BODY_HEADERS =
  /^(content-(length|type|encoding|language|location|md5|digest)|transfer-encoding|expect)$/;

/** Marks a 3xx response for the loop. */
export function markHttpRedirect(response: HyperquextResponse): HyperquextResponse {
  const { statusCode } = response;
  if (statusCode < 300 || statusCode > 308 || (statusCode > 303 && statusCode < 307)) return response;
  const { location } = response.headers;
  if (!location) return response;
  const escaped = escapeHeaderBytes(location);
  const target = parseLocation(escaped, response.url);
  response.$redirect ??= { statusCode, redirectUri: target && !target.userinfo ? target.href : escaped };
  return response;
}

/** Sends the request, and again to wherever `res.$redirect` points. */
export async function followMarked(
  first: LoopOptions,
  send: Next,
  context: InterceptContext,
  mark = (response: HyperquextResponse) => response,
): Promise<HyperquextResponse> {
  if (first.$redirector) return mark(await send(first));
  const limit = first.maxRedirects ?? DEFAULT_MAX_REDIRECTS;
  const redirects: Redirect[] = [];
  let options: LoopOptions = Object.assign({}, first, { $redirector: true });

  for (;;) {
    const response = mark(
      await (redirects.length ? send(options).catch(failAfter(redirects)) : send(options)),
    );
    const request = (response.request ??= { ...options });
    if (request.redirects) redirects.push(...request.redirects);
    const redirect = response.$redirect;
    if (!redirect) {
      // A copy, since adding a key to an object made by spreading is slow in Node 20.
      response.request = Object.assign({}, request, { redirects, $redirector: undefined });
      return response;
    }

    try {
      if (redirects.length >= limit) {
        const error = new HyperquextError(
          'ETOOMANYREDIRECTS',
          `max redirects exceeded (maxRedirects is ${limit})`,
        );
        throw withHidden(error, { redirects });
      }
      options = redirected(options, redirect, response.url || options.href);
      if (!context.canReplay(options)) throw notReplayable();
      redirects.push(redirect);
      context.emit('redirect', response);
    } finally {
      discard(response);
    }
  }
}

/** Tells a retry further out that the first request has been carried out. */
function failAfter(redirects: Redirect[]): (error: unknown) => never {
  return (error) => {
    throw isNetworkFailure(error) ? withHidden(error as Error, { redirects }) : error;
  };
}

function redirected(options: LoopOptions, { statusCode, redirectUri }: Redirect, base: string): LoopOptions {
  const next = movedTo(options, redirectUri, base);
  const { method } = options;
  const keepsBody =
    typeof statusCode === 'number' && statusCode !== 303 && (statusCode > 302 || method !== 'POST');
  if (keepsBody) return next;
  for (const name in next.headers) if (BODY_HEADERS.test(name.toLowerCase())) delete next.headers[name];
  return { ...next, method: method === 'HEAD' ? method : 'GET', payload: null, duplex: false };
}

/** The options for a URL that a server has named. What belongs to the old origin stays there. */
function movedTo<Options extends ParsedOptions & RedirectOptions>(
  options: Options,
  uri: string,
  base: string,
): Options {
  const target = parseLocation(uri, base);
  if (!target)
    throw new HyperquextError(
      'EREDIRECT',
      'the server pointed to something that is not an http or https URL',
    );
  const next: Options = { ...options, ...target, uri: target.href, headers: { ...options.headers } };
  next.userinfo = next.pathAsIs = undefined;
  if (target.protocol !== options.protocol || target.host !== options.host) {
    const allowed = options.allowRedirectHeaders?.map((name) => name.toLowerCase()) ?? [];
    for (const name in next.headers) {
      const lowered = name.toLowerCase();
      if (ORIGIN_HEADERS.test(lowered) && !allowed.includes(lowered)) delete next.headers[name];
    }
    if (!allowed.includes('authorization')) next.auth = undefined;
    next.socketPath = next.servername = undefined;
    Object.assign(next, { leftFirstOrigin: true });
    // One of Node's own agents serves one scheme, so it is filed under that one.
    const agent = options.agent as { protocol?: string; connect?: unknown } | undefined;
    if (agent?.protocol && !agent.connect && target.protocol !== options.protocol) {
      next.agent = { [agent.protocol.slice(0, -1)]: agent };
    }
  }
  if (target.userinfo) next.auth = target.userinfo;
  return next;
}
