import type { StoredHead } from './stored-head.js';

/** The first and last byte of a Range that names one satisfiable range. */
export function parseRange(header: string, size: number): [number, number] | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/i.exec(header) ?? [];
  if (!from && !to) return undefined;
  const first = from ? Number(from) : Math.max(0, size - Number(to));
  const last = from && to ? Math.min(Number(to), size - 1) : size - 1;
  return first <= last ? [first, last] : undefined;
}

/** The head of a 206 that holds the given bytes of a stored response. */
export function partialHead(head: StoredHead, [first, last]: [number, number], size: number): StoredHead {
  const headers = Object.assign({}, head.headers, {
    'content-range': `bytes ${first}-${last}/${size}`,
    'content-length': String(last - first + 1),
  });
  return { ...head, statusCode: 206, statusMessage: 'Partial Content', headers };
}
