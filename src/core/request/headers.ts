import type { HeaderValue, RequestHeaders, ResponseHeaders } from '../../platform/transport/types.js';
import type { RequestOptions } from './options.js';

export type HeaderChanges = Record<string, HeaderValue | undefined>;

function keyOf(headers: object, name: string): string | undefined {
  const wanted = name.toLowerCase();
  for (const key in headers) if (key.toLowerCase() === wanted) return key;
  return undefined;
}

/** Reads a request header whatever its case. A list is joined. */
export function getHeader(headers: RequestHeaders | undefined, name: string): string | undefined {
  const key = headers && keyOf(headers, name);
  if (key === undefined) return undefined;
  const value = headers![key];
  return Array.isArray(value) ? value.join(/^cookie$/i.test(name) ? '; ' : ', ') : String(value);
}

/** Sets a header in place of any with that name. `undefined` removes it. */
export function putHeader(headers: RequestHeaders, name: string, value: HeaderValue | undefined): void {
  const key = keyOf(headers, name);
  if (key !== undefined) delete headers[key];
  if (value !== undefined && value !== null) headers[name] = value;
}

/** A copy of the options with these headers set, or removed where they are `undefined`. */
export function withHeaders<Options extends { headers?: RequestHeaders }>(
  options: Options,
  changes: HeaderChanges,
): Options {
  const headers = Object.assign({}, options.headers);
  for (const name in changes) putHeader(headers, name, changes[name]);
  return { ...options, headers };
}

/** Adds headers given in any of the accepted forms to `target`. */
export function mergeHeaders(target: RequestHeaders, given: RequestOptions['headers']): RequestHeaders {
  if (given && Symbol.iterator in Object(given)) {
    const flat = [...(given as Iterable<string | string[]>)].flat();
    const listed: RequestHeaders = {};
    for (let at = 0; at < flat.length; at += 2) {
      const key = keyOf(listed, flat[at]!) ?? flat[at]!;
      listed[key] = Object.hasOwn(listed, key)
        ? ([listed[key], flat[at + 1]].flat() as string[])
        : flat[at + 1]!;
    }
    given = listed;
  }
  for (const name in given) putHeader(target, name, (given as HeaderChanges)[name]);
  return target;
}

export function contentLength(headers: ResponseHeaders): number | undefined {
  const value = headers['content-length'];
  return value && /^\d+$/.test(value) ? Number(value) : undefined;
}

const HOP_BY_HOP =
  /^(connection|keep-alive|proxy-(authenticate|authentication-info|authorization|connection)|te|trailer|transfer-encoding|upgrade)$/;

/** Tells, by lower-case name, the headers that concern only the connection they came on. */
export function connectionHeaders(connection: string | undefined): (name: string) => boolean {
  const named = new Set(connection?.toLowerCase().match(/[^\s,]+/g));
  return (name) => HOP_BY_HOP.test(name) || named.has(name);
}

export function isIdempotent(method: string): boolean {
  return /^(GET|HEAD|PUT|DELETE|OPTIONS|TRACE|QUERY)$/.test(method);
}
