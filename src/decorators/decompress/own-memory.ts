/** A copy that keeps no other bytes alive, as a slice of zlib's output buffer or of Node's pool would. */
export function inOwnMemory(bytes: Uint8Array): Buffer {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return copy;
}
