import { getHeader, withHeaders } from '../core/headers.js';
import { originOf } from '../platform/base-request.js';
import { unsupported } from '../platform/error.js';
import { createCookieJar } from '../platform/index.js';
import type { ToughCookieJar } from '../platform/interface.js';
import type { TransportOptions } from '../platform/types.js';

/** The methods of a `cookiejar` jar that are used. */
interface CookiejarJar {
  getCookies(access: { domain: string; path: string; secure: boolean; script: boolean }): {
    toValueString(): string;
  };
  setCookie(cookie: string, domain: string, path: string): unknown;
}

export interface CookieOptions {
  /**
   * A tough-cookie or `cookiejar` jar, or `true` for one that belongs to the decorated function.
   * In a browser only `true` works, and means the browser's own cookies.
   */
  jar?: boolean | { setCookie(...args: never[]): unknown };
}

export type Jar = ToughCookieJar;

const LENIENT = { ignoreError: true };

/** Returns a function that finds the jar for the `jar` option, and keeps the one that `true` means. */
export function jarFinder(): (option: NonNullable<CookieOptions['jar']>) => Jar {
  let own: Jar | undefined;
  return (option) => {
    if (option === true) return (own ??= createCookieJar());
    if ('getCookieString' in Object(option)) return option as Jar;
    if ('getCookies' in Object(option)) return adaptCookiejar(option as CookiejarJar);
    throw unsupported('this kind of jar');
  };
}

/** The URL that cookies are matched by. A Host header stands in for the host, as it does for the server. */
export function cookieUrl(options: TransportOptions): string {
  const host = getHeader(options.headers, 'host');
  return originOf(host ? { protocol: options.protocol, host } : options) + (options.path || '/');
}

/** Adds the jar's cookies after the caller's own, which win where the names are the same. */
export function withCookies<Options extends TransportOptions>(options: Options, stored: string): Options {
  if (!stored) return options;
  const given = getHeader(options.headers, 'cookie')?.split(/;\s*/) ?? [];
  const nameOf = (pair: string): string | undefined => pair.split('=', 1)[0];
  const names = new Set(given.map(nameOf));
  const added = stored.split(/;\s*/).filter((pair) => !names.has(nameOf(pair)));
  return withHeaders(options, { Cookie: [...given, ...added].join('; ') });
}

export async function storeCookies(jar: Jar, cookies: string[] | undefined, url: string): Promise<void> {
  for (const cookie of cookies ?? []) await jar.setCookie(cookie, url, LENIENT);
}

export function storeCookiesNow(jar: Jar, cookies: string[] | undefined, url: string): void {
  for (const cookie of cookies ?? []) jar.setCookieSync(cookie, url, LENIENT);
}

/** In a browser, `jar: true` asks it to send its cookies to other origins too. */
export function withBrowserCookies<Options extends TransportOptions & CookieOptions>(
  options: Options,
): Options {
  return options.jar === true ? { ...options, withCredentials: true } : options;
}

function adaptCookiejar(jar: CookiejarJar): Jar {
  function getCookieStringSync(url: string): string {
    const { hostname, pathname, protocol } = new URL(url);
    return jar
      .getCookies({ domain: hostname, path: pathname, secure: protocol === 'https:', script: false })
      .toValueString();
  }
  // cookiejar takes any Domain and knows no Max-Age, so tough-cookie decides and cookiejar only keeps.
  function setCookieSync(text: string, url: string): void {
    const cookie = createCookieJar().setCookieSync(text, url, LENIENT) as ParsedCookie | undefined;
    if (!cookie) return;
    const expiry = Math.max(0, cookie.expiryTime() ?? Infinity);
    const attributes = [
      `${cookie.key}=${cookie.value}`,
      `path=${cookie.path}`,
      !cookie.hostOnly && `domain=.${cookie.domain}`,
      Number.isFinite(expiry) && `expires=${new Date(Math.min(expiry, 8.64e15)).toUTCString()}`,
      cookie.secure && 'secure',
      cookie.httpOnly && 'httponly',
    ];
    try {
      jar.setCookie(attributes.filter(Boolean).join('; '), new URL(url).hostname, cookie.path);
    } catch {
      // One cookie that cookiejar cannot read must not spoil the others.
    }
  }
  return {
    getCookieStringSync,
    setCookieSync,
    getCookieString: async (url) => getCookieStringSync(url),
    setCookie: async (text, url) => setCookieSync(text, url),
  };
}

interface ParsedCookie {
  key: string;
  value: string;
  domain: string;
  path: string;
  hostOnly: boolean;
  secure: boolean;
  httpOnly: boolean;
  expiryTime(): number | undefined;
}
