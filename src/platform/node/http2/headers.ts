import type { OutgoingHttpHeaders } from 'node:http2';
import type { HeaderValue } from '../../transport/types.js';

/** These describe an HTTP/1.1 connection, and RFC 9113, 8.2.2 forbids them. */
const FORBIDDEN = new Set([
  'connection',
  'keep-alive',
  'proxy-connection',
  'transfer-encoding',
  'upgrade',
  'http2-settings',
]);

const SPACE = 0x20;

function trim(value: string): string {
  const isBare = value.charCodeAt(0) > SPACE && value.charCodeAt(value.length - 1) > SPACE;
  return isBare ? value : value.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '');
}

/** `fields` has each header as `[name, value]`, under its lower-case name. */
export function toHttp2Headers(
  method: string,
  authority: string,
  path: string,
  fields: Map<string, [string, HeaderValue]>,
): OutgoingHttpHeaders {
  const headers: OutgoingHttpHeaders = {
    ':method': method,
    ':scheme': 'https',
    ':authority': authority,
    ':path': path,
  };
  for (const [name, [, given]] of fields) {
    const joined = Array.isArray(given) ? given.join(name === 'cookie' ? '; ' : ', ') : String(given);
    // In HTTP/1.1 the spaces around a value are no part of it, and here they would make the request malformed.
    const value = trim(joined);
    if (name === 'host') headers[':authority'] = value;
    else if (name === 'te') headers.te = /\btrailers\b/i.test(value) ? 'trailers' : undefined;
    else if (!FORBIDDEN.has(name)) headers[name] = value;
  }
  return headers;
}

/** The names and trimmed values of a head, without its pseudo-headers. Those always come first. */
export function fieldsOf(raw: string[]): string[] {
  let start = 0;
  while (raw[start]?.[0] === ':') start += 2;
  return raw.slice(start).map(trim);
}
