// Each run of 256 bytes is one of these, so a large pattern is copied, not computed.
const ROWS = Array.from({ length: 256 }, (_, shift) =>
  Uint8Array.from({ length: 256 }, (_, column) => column * 31 + shift),
);

/** Bytes `start` to `start + size` of an endless pattern in which a misplaced run shows. */
export function pattern(size, start = 0) {
  const bytes = new Uint8Array(size);
  for (let index = 0; index < bytes.length;) {
    const at = start + index;
    const row = ROWS[((at >>> 8) + (at >>> 16) * 7 + (at >>> 24)) & 255];
    const from = at & 255;
    const length = Math.min(256 - from, bytes.length - index);
    bytes.set(length === 256 ? row : row.subarray(from, from + length), index);
    index += length;
  }
  return bytes;
}
