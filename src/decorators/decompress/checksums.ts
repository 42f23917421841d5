import { load } from '../../platform/node/load.js';

let crcTable: Uint32Array | undefined;

export function crc32(bytes: Uint8Array, previous: number): number {
  const zlib = load('node:zlib');
  // zlib.crc32 came with Node 20.15.
  if (zlib.crc32) return zlib.crc32(bytes, previous);
  crcTable ??= Uint32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
    return value;
  });
  let crc = ~previous;
  for (const byte of bytes) crc = crcTable[(crc ^ byte) & 0xff]! ^ (crc >>> 8);
  return ~crc >>> 0;
}

export function adler32(bytes: Uint8Array, previous: number): number {
  let low = previous & 0xffff;
  let high = previous >>> 16;
  for (let at = 0; at < bytes.length;) {
    // The sums stay small integers for this many bytes.
    for (const stop = Math.min(at + 2048, bytes.length); at < stop; at++) {
      low += bytes[at]!;
      high += low;
    }
    low %= 65521;
    high %= 65521;
  }
  return ((high << 16) | low) >>> 0;
}
