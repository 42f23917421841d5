import { originOf } from '../../platform/transport/base-request.js';
import { holdsBytes } from '../chunks.js';
import { asError, invalid } from '../errors.js';
import type { Callback } from '../types.js';
import { encodeFields, takePayload } from '../upload/payload.js';
import { mergeHeaders } from './headers.js';
import { locate, withQuery } from './location.js';
import type { ParsedOptions, RequestOptions } from './options.js';

/** A call never throws, so an error in its options is kept here until it can fail the stream. */
type Checked = ParsedOptions & { optionError?: Error };

/** The options among `(uri?, options?)`, as they were given. */
export function givenOptions(first: unknown, second: unknown): RequestOptions | undefined {
  if (isBody(second))
    return { optionError: invalid('a body goes into the options, as body, json or form') } as RequestOptions;
  if (second && typeof second === 'object') return isOptions(first) ? { ...first, ...second } : second;
  return isOptions(first) ? first : undefined;
}

function isOptions(value: unknown): value is RequestOptions {
  return Boolean(value) && typeof value === 'object' && !('searchParams' in value! && 'href' in value);
}

function isBody(value: unknown): boolean {
  return Boolean(value) && (typeof value === 'string' || Array.isArray(value) || holdsBytes(value));
}

export function givenCallback(first: unknown, second: unknown, third: unknown): Callback | undefined {
  const found = third ?? (typeof first === 'function' ? first : second);
  return typeof found === 'function' ? (found as Callback) : undefined;
}

/** The URL among the arguments, if it was given on its own. */
export function givenUri(first: unknown): string | undefined {
  return first && typeof first !== 'function' && !isOptions(first) ? String(first) : undefined;
}

/** Makes the call's own copy of its options. It never throws: see `readyToSend`. */
export function parseOptions(uri: string | undefined, given: RequestOptions | undefined): ParsedOptions {
  const options = Object.assign({}, given) as Checked;
  options.uri = uri ?? (options.uri ? String(options.uri) : uriFromParts(options));
  options.method = options.method ? String(options.method).toUpperCase() : 'GET';
  options.headers = {};
  try {
    mergeHeaders(options.headers, given?.headers);
    takePayload(options);
    if (options.query) options.query = isFromUrlParse(given!) ? undefined : encodeFields(options.query);
  } catch (error) {
    options.optionError = asError(error);
  }
  return locate(options);
}

function uriFromParts(parts: ParsedOptions): string {
  if (parts.url && !parts.path && !parts.host && !parts.hostname && !parts.port) return String(parts.url);
  const path = parts.path ?? (parts.pathname ?? '') + (parts.search ?? '');
  if (!parts.host && !parts.hostname && !parts.port && !parts.socketPath) return path;
  // The slash keeps a path from being read as a part of the host.
  return originOf(parts) + (path[0] === '/' ? path : `/${path}`);
}

/** `url.parse` gives a `query` too, which is already in the path. */
function isFromUrlParse({
  query,
  search,
  slashes,
}: RequestOptions & { search?: string; slashes?: boolean }): boolean {
  return (
    slashes !== undefined &&
    (`?${query === Object(query) ? '' : query}` === search || !Object.getPrototypeOf(query))
  );
}

/** The last changes before sending, made in place. Throws what is wrong with the options. */
export function readyToSend(options: Checked): ParsedOptions {
  if (options.optionError) throw options.optionError;
  if (options.query) {
    options.uri = withQuery(options.uri, options.query as string);
    options.query = undefined;
    locate(options);
  }
  const { timeout } = options;
  if (options.maxBytes === null) options.maxBytes = undefined;
  checkLimit(options.maxBytes);
  if (typeof timeout !== 'object') checkLimit(timeout);
  else for (const phase in timeout) checkLimit(timeout[phase as keyof typeof timeout]);
  return options;
}

function checkLimit(limit: unknown): void {
  if (limit && !(typeof limit === 'number' && limit > 0))
    throw invalid('timeout and maxBytes take positive numbers');
}

/** Whether an interceptor has changed options in a way that calls for parsing them again. */
export function needsParsing(options: RequestOptions, parsedUri: string): boolean {
  return (
    options.uri !== parsedUri ||
    !options.headers ||
    Boolean(options.query || options.form) ||
    options.json !== undefined ||
    (options.body !== undefined && options.body !== true)
  );
}
