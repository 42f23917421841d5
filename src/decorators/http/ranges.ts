// Which bytes of a resource a response holds, and whether two responses are of the same file.
import { contentLength, type HyperquextResponse } from '../../core/toolkit.js';
import { parseHttpDate } from './date.js';

/** Byte positions in the whole resource. `end` is the first that is not held. */
export interface Span {
  first: number;
  end: number | undefined;
  total: number | undefined;
}

/** One version of one file. */
export interface Version {
  /** The value for If-Range. */
  validator: string;
  total?: number | undefined;
  coding?: string | undefined;
  /** Where the file was found. A validator means nothing at another address. */
  address?: string | undefined;
}

/** The fields of a query that sign an address, and do not choose the file. */
const SIGNATURE = /signature|token|expir|auth(?!or)|hmac|credential|key-pair|nonce|jwt|^(sig|exp)$/i;
/** These are part of a signature only beside one of those. */
const BESIDE_SIGNATURE = /policy|-date$|^(md5|s[ekprtv]|sk[etv])$/i;

export type Head = Pick<HyperquextResponse, 'statusCode' | 'headers' | 'rawHeaders' | 'url'>;

/** Undefined unless the response holds bytes of the resource, and says which without contradiction. */
export function spanOf({ statusCode, headers }: Head): Span | undefined {
  const length = contentLength(headers);
  const range = /^(?:bytes[ =]+)?(\d+)-(\d+)\/(\d+)?/i.exec(headers['content-range'] ?? '');
  const [first, end, total] = [Number(range?.[1]), Number(range?.[2]) + 1, Number(range?.[3]) || undefined];
  // Some servers send a part with the status 200, and some name a range and then send the whole.
  if (statusCode === 200 && (!range || (length && length === total)))
    return { first: 0, end: length, total: length };
  const isSound = first < end && end <= (total ?? end) && (length ?? end - first) === end - first;
  return isSound && (statusCode === 200 || statusCode === 206) ? { first, end, total } : undefined;
}

export function isWhole(span: Span | undefined): boolean {
  return span?.first === 0 && span.end === span.total;
}

/** Undefined if nothing in the response could prove a later one to be the same, by RFC 9110, 13.1.5. */
export function versionOf(response: Head): Version | undefined {
  const { etag, date, 'last-modified': modified, 'content-encoding': coding } = response.headers;
  const isStrong = etag ? etag[0] === '"' : parseHttpDate(date) - parseHttpDate(modified) >= 1000;
  // A browser has decoded the body, so a count of its bytes is no place in the resource.
  if (!isStrong || codingOf(response) !== coding) return undefined;
  return {
    validator: (etag || modified)!,
    total: spanOf(response)?.total,
    coding,
    address: addressOf(response.url),
  };
}

/**
 * The span of a response that is provably of this version, and has the byte at `position`. It may start
 * earlier. The server is not trusted to have checked If-Range.
 */
export function continuation(response: Head, version: Version, position: number): Span | undefined {
  const { headers } = response;
  const span = headers['content-range'] ? spanOf(response) : undefined;
  const isSame =
    headers[version.validator[0] === '"' ? 'etag' : 'last-modified'] === version.validator &&
    codingOf(response) === version.coding &&
    (version.total === undefined || span?.total === version.total) &&
    (version.address === undefined || addressOf(response.url) === version.address);
  return isSame && span && span.first <= position && position < span.end! ? span : undefined;
}

/** The URL without its signature. */
export function addressOf(url: string): string {
  const [start, query = ''] = url.split(/\?(.*)/);
  const fields = query.split(/[&;]/);
  const has = (names: RegExp, field: string): boolean => names.test(field.split('=')[0]!);
  const unsigned = fields.filter((field) => !has(SIGNATURE, field));
  if (unsigned.length === fields.length) return url;
  return [start, ...unsigned.filter((field) => !has(BESIDE_SIGNATURE, field))].join('&');
}

function codingOf({ rawHeaders, headers }: Head): string | undefined {
  const at = rawHeaders.findIndex(
    (name, index) => index % 2 === 0 && name.toLowerCase() === 'content-encoding',
  );
  return headers['content-encoding'] ?? (at < 0 ? undefined : rawHeaders[at + 1]);
}
