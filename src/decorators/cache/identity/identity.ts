// Who sends a request, and by which route. Two requests share a response only if all of this is the same.
import { getHeader, type HyperquextResponse, type ParsedOptions } from '../../../core/toolkit.js';
import { basicCredentials } from '../../../platform/transport/base-request.js';
import type { ClientRequest } from '../../../platform/transport/types.js';
import { wireSourceOf } from '../../../platform/transport/wire-source.js';
import { hasLeftOrigin } from '../../redirects/origin.js';
import type { StoredHead } from '../rules/stored-head.js';
import { isCredential, varyNames } from '../rules/vary.js';
import { canHash, sha256 } from '../stores/sha256.js';
import { visibleRoute } from './node.js';

type Headers = Record<string, string>;

/** Headers besides the credentials that name a user, or the site that a reverse proxy was asked for. */
const IDENTIFYING = /user(?!-agent)|login|jwt|credential|signature|tenant|account|^x-forwarded-(host|proto)$/;
const TRACING =
  /^(traceparent|tracestate|baggage|b3|sentry-trace|x-(request-id|correlation-id|b3-.*|.*trace.*))$/;
/** Headers that instruct a cache, choose a format or number the request. They do not identify a person. */
const IMPERSONAL =
  /^(cache-control|pragma|range|if-.*|accept(-.*)?|user-agent|(x-)?req(uest)?-(id|num(ber)?))$/;
/** Headers that the cache and the transports add by themselves. */
const ADDED_AUTOMATICALLY = /^(host|connection|proxy-authorization|if-none-match|if-modified-since)$/;

/** Resolves to undefined if the cache cannot see how the request is sent. */
export async function identify(options: ParsedOptions): Promise<RequestIdentity | undefined> {
  const headers = lowerCaseHeaders(options);
  const route = routeOf(options);
  // A `bearer` stage further in adds its token after the cache has seen the request.
  const awaitsToken =
    (options as { bearer?: unknown }).bearer && !headers.authorization && !hasLeftOrigin(options);
  if (route === undefined || awaitsToken) return undefined;
  const loginDigest = await digest(options, loginOf(options));
  const { comingLogin = '' } = options as { comingLogin?: string };
  const routeDigest = await digest(
    options,
    route + listHeaders(headers, (name) => IDENTIFYING.test(name)) + comingLogin,
  );
  const identity = new RequestIdentity(options, headers, loginDigest, routeDigest);
  // If this digest is going to fail, it must do so now, while the request can still bypass the cache.
  if (!canHash()) await identity.personalDigest();
  return identity;
}

export class RequestIdentity {
  /** The request's headers, under lower-case names. */
  readonly headers: Headers;
  /** The digest that a stored head has as its `credentials`. */
  readonly credentials: string;
  /** The first part of `credentials`, which is all that an entry of format 1 has. */
  readonly #loginDigest: string;
  readonly #options: ParsedOptions;
  #personalDigest: Promise<string> | undefined;

  constructor(options: ParsedOptions, headers: Headers, loginDigest: string, routeDigest: string) {
    this.#options = options;
    this.#loginDigest = loginDigest;
    this.headers = headers;
    this.credentials = loginDigest + (routeDigest && `.${routeDigest}`);
  }

  /** The digest that a stored head has as its `privateTo`. Only a `private` response needs it. */
  personalDigest(): Promise<string> {
    return (this.#personalDigest ??= digest(this.#options, listHeaders(this.headers, isPersonal)));
  }

  /** Whether the response was stored for this same identity. */
  async owns({ credentials, format, privateTo }: StoredHead): Promise<boolean> {
    // Format 1 does not record the route, so a request with an address guard cannot trust it.
    const acceptsLoginAlone =
      !format && !('hopGuard' in this.#options || (this.#options as { allowAddress?: unknown }).allowAddress);
    const hasSameCredentials =
      credentials === this.credentials || (acceptsLoginAlone && credentials === this.#loginDigest);
    return hasSameCredentials && (privateTo === undefined || privateTo === (await this.personalDigest()));
  }

  /** Whether the response depends on a login that this request lacks as yet. */
  lacksLoginFor({ headers }: StoredHead): boolean {
    return varyNames(headers).some(
      (name) => (isCredential(name) || IDENTIFYING.test(name)) && !this.headers[name],
    );
  }

  /** Whether the request went out as the cache saw it. An inner decorator or a listener may have changed it. */
  wasSentUnchanged({ redirected, request }: HyperquextResponse, sent: ClientRequest | undefined): boolean {
    if (redirected || (request && !this.#matchesOptions(request))) return false;
    const names = (sent as { getHeaderNames?(): string[] } | undefined)?.getHeaderNames?.() ?? [];
    return names.every((name) =>
      this.#expectsHeader(name, getHeader({ [name]: sent!.getHeader(name)! }, name)),
    );
  }

  #matchesOptions(sent: ParsedOptions): boolean {
    const options = this.#options;
    const headers = lowerCaseHeaders(sent);
    return (
      sent.href === options.href &&
      loginOf(sent) === loginOf(options) &&
      routeOf(sent) === routeOf(options) &&
      Object.keys({ ...headers, ...this.headers }).every((name) => this.#expectsHeader(name, headers[name]))
    );
  }

  #expectsHeader(name: string, value: string | undefined): boolean {
    const { auth } = this.#options;
    const expected =
      this.headers[name] ?? (name === 'authorization' && auth ? basicCredentials(auth) : undefined);
    return (
      value === expected || TRACING.test(name) || (ADDED_AUTOMATICALLY.test(name) && !this.headers[name])
    );
  }
}

function routeOf(options: ParsedOptions): string | undefined {
  const source = options.basequest ? wireSourceOf(options.basequest) : 'options';
  return source ? visibleRoute(options, source) : undefined;
}

/** The digest of this text is stored, so its form must never change. */
function loginOf(options: ParsedOptions): string {
  const headers = Object.entries(lowerCaseHeaders(options)).filter(
    ([name]) => isCredential(name) || name === 'host',
  );
  const { cert, pfx } = {
    ...(options.agent as { options?: ParsedOptions } | undefined)?.options,
    ...options,
  };
  const others = [options.auth, options.socketPath, cert, pfx, options.credentials, options.withCredentials];
  return headers.length || others.some(Boolean) ? JSON.stringify([headers.sort(), others]) : '';
}

/** The digest of an empty text is empty too. */
async function digest({ href }: ParsedOptions, text: string): Promise<string> {
  return text && sha256(href + text);
}

function isPersonal(name: string): boolean {
  return !IMPERSONAL.test(name) && !TRACING.test(name);
}

function listHeaders(headers: Headers, isWanted: (name: string) => boolean): string {
  const entries = Object.entries(headers).filter(([name]) => isWanted(name));
  return entries.length ? JSON.stringify(entries.sort()) : '';
}

function lowerCaseHeaders({ headers }: ParsedOptions): Record<string, string> {
  return Object.fromEntries(
    Object.keys(headers).map((name) => [name.toLowerCase(), getHeader(headers, name)!]),
  );
}
