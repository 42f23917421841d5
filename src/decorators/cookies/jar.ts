import { getHeader, withHeaders } from '../../core/toolkit.js';
import { originOf } from '../../platform/transport/base-request.js';
import type { TransportOptions } from '../../platform/transport/types.js';
import { createCookieJar } from './node.js';

export interface CookieOptions {
  /**
   * A tough-cookie or `cookiejar` jar, or `true` for one that belongs to the decorated function.
   * In a browser only `true` works, and means the browser's own cookies.
   */
  jar?: boolean | { setCookie(...args: never[]): unknown };
}

/** Returns a function that finds the jar for the `jar` option, and keeps the one that `true` means. */
export function jarFinder(): (option: NonNullable<CookieOptions['jar']>) => GivenJar {
  let own: GivenJar | undefined;
  return (option) => (option === true ? (own ??= createCookieJar()) : (Object(option) as GivenJar));
}

type GivenJar = Exclude<CookieOptions['jar'], boolean | undefined>;

/** The URL that cookies are matched by. A Host header stands in for the host, as it does for the server. */
export function cookieUrl(options: TransportOptions): string {
  const host = getHeader(options.headers, 'host');
  return originOf(host ? { protocol: options.protocol, host } : options) + (options.path || '/');
}

/** Adds the jar's cookies after the caller's own, which win where the names are the same. */
export function withCookies<Options extends TransportOptions>(options: Options, stored: string): Options {
  if (!stored) return options;
  const given = getHeader(options.headers, 'cookie')?.split(/;[ \t]*/) ?? [];
  const nameOf = (pair: string): string | undefined => pair.split('=', 1)[0];
  const names = new Set(given.map(nameOf));
  const added = stored.split(/;[ \t]*/).filter((pair) => !names.has(nameOf(pair)));
  return withHeaders(options, { Cookie: [...given, ...added].join('; ') });
}

/** In a browser, `jar: true` asks it to send its cookies to other origins too. */
export function withBrowserCookies<Options extends TransportOptions & CookieOptions>(
  options: Options,
): Options {
  return options.jar === true ? { ...options, withCredentials: true } : options;
}
