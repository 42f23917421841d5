import {
  escapeHeaderBytes,
  parseLocation,
  type HyperquextResponse,
  type ParsedOptions,
  type Redirect,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';

export interface RedirectOptions {
  /** How many redirects are followed. One more fails with `ETOOMANYREDIRECTS`. */
  maxRedirects?: number;
  /** Headers that go on to another origin although they would stay behind, such as Authorization. */
  allowRedirectHeaders?: readonly string[];
}

const ORIGIN_HEADERS = /^(authorization|cookie2?|host)$/;
const BODY_HEADERS =
  /^(content-(length|type|encoding|language|location|md5|digest)|transfer-encoding|expect)$/;

/** Marks a 3xx response for the loop. */
export function markHttpRedirect(response: HyperquextResponse): HyperquextResponse {
  const redirect = redirectOf(response);
  if (redirect) response.$redirect ??= redirect;
  return response;
}

function redirectOf({ statusCode, headers, url }: HyperquextResponse): Redirect | undefined {
  const isFollowed = (statusCode >= 300 && statusCode <= 303) || statusCode === 307 || statusCode === 308;
  if (!isFollowed || !headers.location) return undefined;
  const escaped = escapeHeaderBytes(headers.location);
  const target = parseLocation(escaped, url);
  return { statusCode, redirectUri: target && !target.userinfo ? target.href : escaped };
}

/** The options for the request that follows a redirect. */
export function redirected<Options extends ParsedOptions & RedirectOptions>(
  options: Options,
  { statusCode, redirectUri }: Redirect,
  base: string,
): Options {
  const next = movedTo(options, redirectUri, base);
  const { method } = options;
  const keepsBody =
    typeof statusCode === 'number' && statusCode !== 303 && (statusCode > 302 || method !== 'POST');
  if (keepsBody) return next;
  for (const name in next.headers) if (BODY_HEADERS.test(name.toLowerCase())) delete next.headers[name];
  return { ...next, method: method === 'HEAD' ? method : 'GET', payload: null, duplex: false };
}

/**
 * The options for the request that follows a 3xx response, by the rules of `followRedirects`.
 * Undefined if the response is no redirect.
 */
export function afterRedirect<Options extends ParsedOptions>(
  options: Options,
  response: HyperquextResponse,
): Options | undefined {
  const redirect = redirectOf(response);
  return redirect && redirected(options, redirect, response.url || options.href);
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
    // An agent of Node's serves one scheme only, so it is kept for the hops of that scheme.
    const agent = options.agent as { protocol?: string; connect?: unknown } | undefined;
    if (agent?.protocol && !agent.connect && target.protocol !== options.protocol) {
      next.agent = { [agent.protocol.slice(0, -1)]: agent };
    }
  }
  if (target.userinfo) next.auth = target.userinfo;
  return next;
}
