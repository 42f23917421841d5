import type { TransportOptions } from '../transport/types.js';

const NO_INTERMEDIATE =
  "the server's certificate comes without the intermediate one that signed it, or that one is not trusted; " +
  'have the server send its whole chain, or add the intermediate to `ca` or NODE_EXTRA_CA_CERTS';

/** The errors from connections that a caller's undici dispatcher has made. */
export const fromDispatcher = new WeakSet<Error>();

export function isLenient({ lenient, insecureHTTPParser }: TransportOptions): boolean {
  return Boolean(lenient) && insecureHTTPParser === undefined;
}

/** A message that says what to do, for those of Node's errors that do not. */
export function explain(error: Error & { code?: unknown }, options: TransportOptions): string {
  const { code, message } = error;
  // A parse error carries the raw response, cookies included.
  delete (error as { rawPacket?: unknown }).rawPacket;
  if (message === 'aborted') return 'the connection closed in mid-body';
  if (code === 'HPE_HEADER_OVERFLOW') return 'the response head is larger than maxHeaderSize';
  if (code === 'UNABLE_TO_VERIFY_LEAF_SIGNATURE') return NO_INTERMEDIATE;
  if (!String(code).startsWith('HPE_')) return message;
  if (!isLenient(options)) return `${message}; lenient: true reads what browsers read`;
  if (fromDispatcher.has(error))
    return `${message}; nothing is repaired beside an undici dispatcher, so try without one`;
  return `${message}; no safe reading of it is known, so the server has to be mended`;
}
