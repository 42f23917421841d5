// What a response says of the bytes that it holds.
import { contentLength, type HyperquextResponse } from '../../core/toolkit.js';
import { parseHttpDate } from './date.js';

/** Byte positions in the whole resource. */
export interface Span {
  first: number;
  last: number | undefined;
  total: number | undefined;
}

export function spanOf({ statusCode, headers }: HyperquextResponse): Span | undefined {
  if (statusCode === 200) {
    const total = contentLength(headers);
    return { first: 0, last: total === undefined ? undefined : total - 1, total };
  }
  const match =
    statusCode === 206 && /^bytes (\d+)-(\d+)\/(?:(\d+)|\*)$/i.exec(headers['content-range'] ?? '');
  return match
    ? { first: Number(match[1]), last: Number(match[2]), total: match[3] ? Number(match[3]) : undefined }
    : undefined;
}

/** What If-Range may carry, by RFC 9110, 13.1.5. */
export function strongValidator(response: HyperquextResponse): string | undefined {
  const { etag, date, 'last-modified': modified } = response.headers;
  // A browser has decoded the body, so a count of its bytes is no place in the resource.
  if (codingOf(response) !== response.headers['content-encoding']) return undefined;
  if (etag) return etag.startsWith('"') ? etag : undefined;
  return parseHttpDate(date) - parseHttpDate(modified) >= 1000 ? modified : undefined;
}

export function codingOf({ rawHeaders, headers }: HyperquextResponse): string | undefined {
  const at = rawHeaders.findIndex(
    (name, index) => index % 2 === 0 && name.toLowerCase() === 'content-encoding',
  );
  return headers['content-encoding'] ?? (at < 0 ? undefined : rawHeaders[at + 1]);
}
