/** Bytes `start` to `start + size` of an endless pattern in which a misplaced run shows. */
export function pattern(size, start = 0) {
  const bytes = new Uint8Array(size);
  for (let index = 0, at = start; index < size; index++, at++) {
    bytes[index] = at * 31 + (at >>> 8) + (at >>> 16) * 7 + (at >>> 24);
  }
  return bytes;
}
