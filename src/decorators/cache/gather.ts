import type { StoredBody } from '../../platform/cache-store.js';
import { Buffer } from '../../platform/index.js';

/** The whole body, or nothing if it passes the limit. */
export async function gather(body: AsyncIterable<Uint8Array>, limit: number): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limit) return undefined;
    chunks.push(chunk);
  }
  // Not Buffer.concat: a small result would keep Node's whole shared pool alive.
  const whole = Buffer.alloc(size);
  chunks.reduce((at, chunk) => (whole.set(chunk, at), at + chunk.length), 0);
  return whole;
}

export function inMemory(bytes: Uint8Array): StoredBody {
  return { size: bytes.length, chunks: [bytes] };
}
