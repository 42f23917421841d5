import { HyperquextError } from '../../platform/error.js';
import { documentUrl } from '../../platform/index.js';
import { credentialsOf } from '../../platform/transport/userinfo.js';
import type { Location, ParsedOptions } from './options.js';

// An origin, then a path and a query in which the URL parser would change nothing.
const PLAIN_URL = /^(https?:\/\/[\w.:-]+)((?:\/(?![.%])[\w.~%:@,=+-]*)+)(\?[!"$-~]*)?$/;

let lastOrigin: { written: string; location: Location | undefined } | undefined;

/** Takes an http(s) URL apart. Undefined if it is not one. */
export function parseLocation(uri: string, base = documentUrl(), pathAsIs?: boolean): Location | undefined {
  const plain = PLAIN_URL.exec(uri);
  if (!plain) return parseFully(uri, base, pathAsIs);
  // Requests mostly go where the last one went, and the parser is a twentieth of a small one.
  const [, written, pathname, search = ''] = plain as unknown as [string, string, string, string?];
  if (lastOrigin?.written !== written) lastOrigin = { written, location: parseFully(written) };
  return lastOrigin.location && locationAt(lastOrigin.location, pathname, search);
}

function parseFully(uri: string, base?: string, pathAsIs?: boolean): Location | undefined {
  // The URL parser would drop a newline, and the request would go somewhere it was not sent.
  if (/[\r\n\0]/.test(uri)) return undefined;
  let url: URL;
  let search: string;
  try {
    url = new URL(uri, base);
    // A signature covers the query as it was written, so only what cannot be sent is escaped.
    search = /^[^?#]*(\?[^#]*)/.exec(uri.trim())?.[1]!.replace(/[^!-~]+/g, encodeURI) ?? url.search;
  } catch {
    return undefined;
  }
  const { protocol, host, hostname, port, pathname } = url;
  if (protocol !== 'http:' && protocol !== 'https:') return undefined;
  const origin = {
    protocol,
    host,
    hostname: hostname[0] === '[' ? hostname.slice(1, -1) : hostname,
    port: port || null,
    userinfo: credentialsOf(url),
  };
  return locationAt(
    origin,
    pathname,
    search,
    pathAsIs ? uri.replace(/^[^/]*\/\/[^/?#]*\/?/, '/') : undefined,
  );
}

function locationAt(
  { protocol, host, hostname, port, userinfo }: Omit<Location, 'href' | 'path' | 'pathname' | 'search'>,
  pathname: string,
  search: string,
  path = pathname + search,
): Location {
  const href = `${protocol}//${host}${path}`;
  return { href, protocol, host, hostname, port, path, pathname, search: search || null, userinfo };
}

/** Sets the parts of the URL from `uri`. Without a valid one, `href` is left empty. */
export function locate(options: ParsedOptions): ParsedOptions {
  const { baseUrl, pathAsIs, uri } = options;
  const prefixed = baseUrl && !/^[a-z][a-z\d+.-]*:\/\//i.test(uri) ? joinUrl(String(baseUrl), uri) : uri;
  const location = prefixed ? parseLocation(prefixed, undefined, pathAsIs) : undefined;
  // Credentials that came with one URL do not go on to another.
  if (options.userinfo && options.auth === options.userinfo) options.auth = undefined;
  if (location?.userinfo) options.auth = location.userinfo;
  options.href = location?.href ?? '';
  if (!location) return options;
  // One by one, which takes a fraction of the time of Object.assign.
  options.protocol = location.protocol;
  options.host = location.host;
  options.hostname = location.hostname;
  options.port = location.port;
  options.path = location.path;
  options.pathname = location.pathname;
  options.search = location.search;
  options.userinfo = location.userinfo;
  return options;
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
  const [address = ''] = uri.split('#', 1);
  return address + (!address.includes('?') ? '?' : /[?&]$/.test(address) ? '' : '&') + query;
}

/** A header arrives as one character for each byte, and a URL in it may hold raw ones. */
export function escapeHeaderBytes(value: string): string {
  return value.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function invalidUrl(): HyperquextError {
  return new HyperquextError('ERR_INVALID_URL', 'not a valid http or https URL');
}
