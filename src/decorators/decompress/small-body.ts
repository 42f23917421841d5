import type { BrotliOptions, Zlib } from 'node:zlib';
import type { HyperquextResponse } from '../../core/toolkit.js';
import { load } from '../../platform/node/load.js';
import { inOwnMemory } from './own-memory.js';

/** Inflating this many bytes blocks for a millisecond or two. A larger body goes to the thread pool. */
const MOST_AT_ONCE = 1024 * 1024;

/**
 * Decodes a small body that has all arrived, without the thread pool. For any other, and for any
 * that zlib finds odd, it gives nothing and leaves the response unread.
 */
export function decodeAtOnce(
  response: HyperquextResponse,
  coding: string,
  maxBytes = Infinity,
): Buffer | undefined {
  const size = response.readableLength;
  const isAtHand = response.complete && response.readableFlowing === null && !response.readableEncoding;
  if (!isAtHand || size < 4 || size > MOST_AT_ONCE || (coding !== 'gzip' && coding !== 'br'))
    return undefined;
  const bytes = response.read(size) as Buffer;
  const maxOutputLength = Math.min(MOST_AT_ONCE, maxBytes);
  // gzip ends with the size of its content, which is only a hint until zlib has checked it.
  const expected = coding === 'gzip' ? bytes.readUInt32LE(size - 4) : Math.min(6 * size, maxOutputLength);
  try {
    if (expected <= maxOutputLength) {
      const options = { maxOutputLength, chunkSize: Math.max(expected + 1, 64) };
      const decoded =
        coding === 'gzip' ? load('node:zlib').gunzipSync(bytes, options) : wholeBrotli(bytes, options);
      if (decoded) {
        // One more read ends the response, which frees its socket.
        response.read();
        return decoded.buffer.byteLength > 2 * decoded.length + Buffer.poolSize
          ? inOwnMemory(decoded)
          : decoded;
      }
    }
  } catch {
    // The streaming decoder gets the body instead. It tolerates more faults, and reports the others.
  }
  response.unshift(bytes);
  return undefined;
}

/** Nothing if bytes are left over, which zlib would pass over without a word. */
function wholeBrotli(bytes: Buffer, options: BrotliOptions): Buffer | undefined {
  const withInfo = { ...options, info: true };
  const result: unknown = load('node:zlib').brotliDecompressSync(bytes, withInfo);
  const { buffer, engine } = result as { buffer: Buffer; engine: Zlib };
  return engine.bytesWritten === bytes.length ? buffer : undefined;
}
