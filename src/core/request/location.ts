import { HyperquextError } from '../../platform/error.js';
import { documentUrl, isLocalUrl, parseUrl } from '../../platform/index.js';
import { credentialsOf } from '../../platform/transport/userinfo.js';
import type { Location, ParsedOptions } from './options.js';

/** Takes an http(s) URL apart. Undefined if it is not one. */
export function parseLocation(uri: string, base = documentUrl(), pathAsIs?: boolean): Location | undefined {
  // The URL parser would drop a newline, and the request would go somewhere it was not sent.
  if (/[\r\n\0]/.test(uri)) return undefined;
  let url;
  let search: string;
  try {
    url = parseUrl(uri, base);
    // A signature covers the query as it was written, so only what cannot be sent is escaped.
    search = /^[^?#]*(\?[^#]*)/.exec(uri.trim())?.[1]!.replace(/[^!-~]+/g, encodeURI) ?? url.search;
  } catch {
    return undefined;
  }
  const { protocol, host, hostname, port, pathname } = url;
  if (protocol !== 'http:' && protocol !== 'https:') return undefined;
  const path = pathAsIs ? uri.replace(/^[^/]*\/\/[^/?#]*\/?/, '/') : pathname + search;
  return {
    href: `${protocol}//${host}${path}`,
    protocol,
    host,
    hostname: hostname[0] === '[' ? hostname.slice(1, -1) : hostname,
    port: port || null,
    path,
    pathname,
    search: search || null,
    userinfo: credentialsOf(url),
  };
}

/** Sets the parts of the URL from `uri`. Without a valid one, `href` is left empty. */
export function locate(options: ParsedOptions): ParsedOptions {
  const { baseUrl, pathAsIs, uri } = options;
  if (isLocalUrl(uri)) return Object.assign(options, localLocation(uri));
  const prefixed = baseUrl && !/^[a-z][a-z\d+.-]*:\/\//i.test(uri) ? joinUrl(String(baseUrl), uri) : uri;
  const location = prefixed ? parseLocation(prefixed, undefined, pathAsIs) : undefined;
  // Credentials that came with one URL do not go on to another.
  if (options.userinfo && options.auth === options.userinfo) options.auth = undefined;
  if (location?.userinfo) options.auth = location.userinfo;
  return Object.assign(options, location ?? { href: '' });
}

function localLocation(uri: string): Location {
  const href = uri.replace(/#.*/s, '');
  const protocol = href.slice(0, 5).toLowerCase();
  return {
    href,
    protocol,
    host: '',
    hostname: '',
    port: null,
    path: '/',
    pathname: '/',
    search: null,
    userinfo: undefined,
  };
}

function joinUrl(base: string, rest: string): string {
  const [, folder = '', ownQuery] = /^([^?#]*)\??([^#]*)/.exec(base)!;
  const [, path = '', query] = /^([^?#]*)\??([^#]*)/.exec(rest)!;
  const search = [ownQuery, query].filter(Boolean).join('&');
  return (
    (path ? `${folder.replace(/\/$/, '')}/${path.replace(/^\//, '')}` : folder) + (search && `?${search}`)
  );
}

export function withQuery(uri: string, query: string): string {
  if (isLocalUrl(uri)) return uri;
  const [address = ''] = uri.split('#', 1);
  return address + (!address.includes('?') ? '?' : /[?&]$/.test(address) ? '' : '&') + query;
}

/** Percent-escapes the bytes above ASCII in a URL from a header, whose text has one character for each byte. */
export function escapeHeaderBytes(value: string): string {
  return value.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function invalidUrl(): HyperquextError {
  return new HyperquextError('ERR_INVALID_URL', 'not a valid http or https URL');
}
