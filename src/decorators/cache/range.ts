import type { StoredBody } from './store.js';

/** The first and last byte of a Range that names one satisfiable range. */
export function parseRange(header: string, size: number): [number, number] | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/i.exec(header) ?? [];
  if (!from && !to) return undefined;
  const first = from ? Number(from) : Math.max(0, size - Number(to));
  const last = from && to ? Math.min(Number(to), size - 1) : size - 1;
  return first <= last ? [first, last] : undefined;
}

export async function* slice(
  { chunks, offset = 0 }: StoredBody,
  first: number,
  last: number,
): AsyncGenerator<Uint8Array> {
  let at = offset;
  for await (const chunk of chunks) {
    // Copied, so that a reader who changes its bytes does not change the store's.
    if (at + chunk.length > first)
      yield new Uint8Array(chunk.subarray(Math.max(0, first - at), last + 1 - at));
    at += chunk.length;
    if (at > last) return;
  }
}
