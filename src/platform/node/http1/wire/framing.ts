// How a response head says that its body ends.
import { HyperquextError } from '../../../error.js';

export function malformed(code: string, fault: string): HyperquextError {
  return new HyperquextError(`HPE_${code}`, `the response is malformed: ${fault}`);
}

export function overflow(what: string, maxHeaderSize: number): HyperquextError {
  return new HyperquextError(
    'HPE_HEADER_OVERFLOW',
    `${what} went past maxHeaderSize (${maxHeaderSize} bytes)`,
  );
}

/** The size of the body that a head announces, which is Infinity if the head does not tell it. */
export function announcedSize(head: string): number {
  if (head.search(TRANSFER_ENCODING) >= 0) return Infinity;
  return Number(/\ncontent-length:[ \t]*(\d+)/i.exec(head)?.[1] ?? 0);
}

/** The parser applies an interim head's version and framing to the connection, and then refuses the answer. */
export function asInterim(head: string): string {
  return head
    .replace(/^HTTP\/1\.0/, 'HTTP/1.1')
    .replace(/(?<=\n)(?:(?:proxy-)?connection|content-length|transfer-encoding):[^\r\n]*\r\n/gi, '');
}

export function unaskedUpgrade(): HyperquextError {
  return new HyperquextError(
    'EUNSUPPORTED',
    'the server switched protocols with a 101, and nobody asked for an upgrade',
  );
}

/** The values of a header in a head's text, untrimmed at the end. */
export function valuesOf(head: string, name: RegExp): string[] {
  return Array.from(head.matchAll(name), (match) => match[1]!);
}

export const TRANSFER_ENCODING = /\ntransfer-encoding:[ \t]*([^\r\n]*)/gi;

/**
 * The parser undoes only a last coding that is spelt exactly `chunked`. With any other it hands
 * over the chunk sizes, or compressed bytes, as if they were the body.
 */
export function transferCodingFault(value: string, callerDecodes: boolean): HyperquextError | undefined {
  const others = value.replace(/(^|,)[ \t]*chunked *$/i, '');
  if (!/chunked/i.test(others) && (callerDecodes || !/gzip|deflate|compress|\bbr\b|zstd/i.test(others)))
    return undefined;
  return malformed(
    'INVALID_TRANSFER_ENCODING',
    `its Transfer-Encoding is ${JSON.stringify(value.slice(0, 40))}`,
  );
}
