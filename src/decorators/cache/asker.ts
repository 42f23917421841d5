// Who is asking. A response is shared only between requests for which all of this is the same.
import { getHeader, type HyperquextResponse, type ParsedOptions } from '../../core/toolkit.js';
import { basicCredentials } from '../../platform/transport/base-request.js';
import { isUserAgent } from '../../platform/index.js';
import { wireSourceOf } from '../../platform/transport/wire-source.js';
import type { ClientRequest } from '../../platform/transport/types.js';
import { routeOf } from './node.js';
import type { StoredHead } from './store.js';
import { isCredential, lowerCaseHeaders, sha256 } from './variants.js';

type Headers = Record<string, string>;

/** These name a party too, or the site that a relay was asked for. */
const PARTY = /user(?!-agent)|login|jwt|credential|signature|tenant|account|^x-forwarded-(host|proto)$/;
const TRACING =
  /^(traceparent|tracestate|baggage|b3|sentry-trace|x-(request-id|correlation-id|b3-.*|.*trace.*))$/;
/** These speak to a cache, choose a format or number the request, and do not tell whom a response was made for. */
const IMPERSONAL =
  /^(cache-control|pragma|range|if-.*|accept(-.*)?|user-agent|(x-)?req(uest)?-(id|num(ber)?))$/;
/** What the cache and the transports add by themselves. */
const ADDED_ON_THE_WAY = /^(host|connection|proxy-authorization|if-none-match|if-modified-since)$/;

export class Asker {
  readonly headers: Headers;
  /** What `credentials` of a stored head must be. */
  credentials = '';
  /** What `privateTo` must be. */
  personalHeaders = '';
  /** The first part of `credentials`, which is all that the entries of format 1 have. */
  #narrowDigest = '';
  readonly #options: ParsedOptions;

  private constructor(options: ParsedOptions) {
    this.#options = options;
    this.headers = lowerCaseHeaders(options);
  }

  /** Undefined if something that shapes the request cannot be seen into. */
  static async of(options: ParsedOptions): Promise<Asker | undefined> {
    const asker = new Asker(options);
    const route = routeFor(options);
    if (route === undefined) return undefined;
    const digest = (text: string): string | Promise<string> => text && sha256(options.href + text);
    const listed = (isWanted: (name: string) => boolean): string => {
      const entries = Object.entries(asker.headers).filter(([name]) => isWanted(name));
      return entries.length ? JSON.stringify(entries.sort()) : '';
    };
    asker.#narrowDigest = await digest(loginOf(options));
    const more = await digest(route + listed((name) => PARTY.test(name)));
    asker.credentials = asker.#narrowDigest + (more && `.${more}`);
    asker.personalHeaders = await digest(listed((name) => !IMPERSONAL.test(name) && !TRACING.test(name)));
    return asker;
  }

  owns({ credentials, format, privateTo = this.personalHeaders }: StoredHead): boolean {
    return (
      privateTo === this.personalHeaders &&
      (credentials === this.credentials ||
        (!format && !('addressGuarded' in this.#options) && credentials === this.#narrowDigest))
    );
  }

  /** Whether the response answers the request as the cache saw it, with nothing changed further in. */
  wasAnswered({ redirected, request }: HyperquextResponse, sent: ClientRequest | undefined): boolean {
    const options = this.#options;
    if (redirected) return false;
    if (request) {
      const isSame =
        request.href === options.href &&
        loginOf(request) === loginOf(options) &&
        routeFor(request) === routeFor(options);
      const headers = lowerCaseHeaders(request);
      if (!isSame || !this.#hasOnly(Object.keys({ ...headers, ...this.headers }), (name) => headers[name]))
        return false;
    }
    const names = (sent as { getHeaderNames?(): string[] } | undefined)?.getHeaderNames?.() ?? [];
    return this.#hasOnly(names, (name) => getHeader({ [name]: sent!.getHeader(name)! }, name));
  }

  #hasOnly(names: string[], valueOf: (name: string) => string | undefined): boolean {
    const { auth } = this.#options;
    return names.every((name) => {
      const asked =
        this.headers[name] ?? (name === 'authorization' && auth ? basicCredentials(auth) : undefined);
      return (
        valueOf(name) === asked || TRACING.test(name) || (ADDED_ON_THE_WAY.test(name) && !this.headers[name])
      );
    });
  }
}

function routeFor(options: ParsedOptions): string | undefined {
  const reach = options.basequest ? wireSourceOf(options.basequest) : 'options';
  // A jar that is still among the options adds its cookies further in.
  const unseenCookies = !isUserAgent && (options as { jar?: unknown }).jar;
  return reach && !unseenCookies ? routeOf(options, reach) : undefined;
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
