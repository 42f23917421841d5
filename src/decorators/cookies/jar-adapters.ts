// Puts the jars that callers bring behind one interface, and corrects where tough-cookie parts
// from curl and browsers.
import * as toughCookie from 'lazy:tough-cookie';
import { unsupported } from '../../platform/error.js';
import { load } from '../../platform/node/load.js';
import type { StoredCookie, ToughCookieJar } from './tough-cookie.js';

export interface Jar {
  /** The value of a Cookie header. With `synchronously` it is no promise, and the jar's store must be synchronous. */
  read(url: string, synchronously?: boolean): string | Promise<string>;
  store(setCookie: string, url: string, synchronously?: boolean): unknown;
}

/** The methods of a `cookiejar` jar that are used. */
interface CookiejarJar {
  getCookies(access: { domain: string; path: string; secure: boolean; script: boolean }): {
    name: string;
    value: string;
    path: string;
  }[];
  setCookie(cookie: string, domain: string, path: string): unknown;
}

const LENIENT = { ignoreError: true };
const LAST_DATE = Date.UTC(9999, 0);
/** Stands for the byte A0, which ends many UTF-8 characters and which tough-cookie trims as a space. */
const MASK = '\ue0a0';

export function adaptJar(jar: object): Jar {
  if ('getCookieString' in jar) return adaptToughCookie(jar as ToughCookieJar);
  if ('getCookies' in jar) return adaptCookiejar(jar as CookiejarJar);
  throw unsupported('this kind of jar');
}

/** tough-cookie decodes a URL's path before it matches it, and cannot keep cookies for some hosts. */
function forToughCookie(url: string): string {
  return url.replace(
    /^(\w+:\/\/)([^/]*?)\.?(:\d+)?(\/.*)$/s,
    (_, scheme, host: string, port = '', path: string) => {
      const name = /^(local|example|test)$/i.test(host) ? `${host}.invalid` : host;
      return scheme + name + port + path.replaceAll('%', '%25');
    },
  );
}

function adaptToughCookie(jar: ToughCookieJar): Jar {
  return {
    read(url, synchronously) {
      const asked = forToughCookie(url);
      if (!/^[^?]*%/.test(url) || !jar.getCookies)
        return synchronously ? jar.getCookieStringSync(asked) : jar.getCookieString(asked);
      if (synchronously) return joined(jar.getCookiesSync!(asked), jar.getCookiesSync!(url));
      return Promise.all([jar.getCookies(asked), jar.getCookies(url)]).then((found) => joined(...found));
    },
    store(text, url, synchronously) {
      const kind = classOf(jar);
      const cookie = kind
        ? parse(
            text,
            url,
            new kind(undefined, { looseMode: jar.enableLooseMode, rejectPublicSuffixes: false }),
          )
        : text;
      return (
        cookie && jar[synchronously ? 'setCookieSync' : 'setCookie'](cookie, forToughCookie(url), LENIENT)
      );
    },
  };
}

/** A cookie that the caller put into the jar without a Path was filed under the decoded one. */
function joined(byRawPath: StoredCookie[], byDecodedPath: StoredCookie[]): string {
  const seeded = byDecodedPath.filter(
    ({ pathIsDefault, key }) => pathIsDefault && !byRawPath.some((cookie) => cookie.key === key),
  );
  return [...seeded, ...byRawPath].map((cookie) => cookie.cookieString()).join('; ');
}

type JarClass = new (store: undefined, options: object) => ToughCookieJar;

/** A jar takes only the Cookie objects of its own copy of the library, which may not be ours. */
function classOf(jar: object): JarClass | undefined {
  let found;
  for (let level = jar; (level = Object.getPrototypeOf(level) as object);) {
    if (Object.hasOwn(level, 'cloneSync') && Object.hasOwn(level, 'setCookieSync')) found = level.constructor;
  }
  return found as JarClass | undefined;
}

/** The cookie as a browser would keep it, by way of an empty jar. */
function parse(text: string, url: string, scratch: ToughCookieJar): StoredCookie | undefined {
  const { hostname, protocol } = new URL(url);
  // A name without a dot counts as a public suffix, which a host may still name as its own Domain.
  const masked = text
    .replaceAll('\xa0', MASK)
    .replace(/;\s*domain\s*=\s*\.?([^;.\s]+)\s*(?=;|$)/gi, (attribute, domain: string) =>
      domain.toLowerCase() === hostname ? '' : attribute,
    );
  const cookie = scratch.setCookieSync(masked, forToughCookie(url), LENIENT);
  const isTrusted = protocol === 'https:' || /^(127\.[\d.]+|\[::1\]|(.+\.)?localhost)$/.test(hostname);
  if (!cookie || (cookie.secure && !isTrusted)) return undefined;
  for (const field of ['key', 'value', 'path'] as const)
    cookie[field] = cookie[field].replaceAll(MASK, '\xa0');
  if (cookie.hostOnly) cookie.domain = null;
  // tough-cookie would count Max-Age from the last use.
  if (cookie.maxAge !== null) {
    cookie.expires = new Date(Math.min(Math.max(0, cookie.expiryTime()!), LAST_DATE));
    cookie.maxAge = null;
  }
  return cookie;
}

function adaptCookiejar(jar: CookiejarJar): Jar {
  return {
    read(url) {
      const { hostname, pathname, protocol } = new URL(url);
      return (
        jar
          .getCookies({ domain: hostname, path: pathname, secure: protocol === 'https:', script: false })
          // cookiejar takes `/deep` for a folder of `/deeper`.
          .filter(({ path }) => !path || path.endsWith('/') || /^($|\/)/.test(pathname.slice(path.length)))
          .map(({ name, value }) => `${name}=${value}`)
          .join('; ')
      );
    },
    // cookiejar takes any Domain and knows no Max-Age, so tough-cookie decides and cookiejar only keeps.
    store(text, url) {
      const cookie = parse(text, url, createCookieJar());
      if (!cookie) return;
      const attributes = [
        `${cookie.key}=${cookie.value}`,
        `path=${cookie.path}`,
        cookie.domain && `domain=.${cookie.domain}`,
        cookie.expires instanceof Date && `expires=${cookie.expires.toISOString()}`,
        cookie.secure && 'secure',
        cookie.httpOnly && 'httponly',
      ];
      try {
        jar.setCookie(attributes.filter(Boolean).join('; '), new URL(url).hostname, cookie.path);
      } catch {
        // One cookie that cookiejar cannot read must not spoil the others.
      }
    },
  };
}

export function createCookieJar(): ToughCookieJar {
  return new (load('tough-cookie', toughCookie).CookieJar)() as unknown as ToughCookieJar;
}
