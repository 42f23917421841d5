import { ChunkBuffer } from '../../../platform/bytes/chunk-buffer.js';
import type { StoredBody } from './store.js';

/** The whole body, or nothing if it passes the limit. */
export async function gather(body: AsyncIterable<Uint8Array>, limit: number): Promise<Buffer | undefined> {
  const whole = new ChunkBuffer();
  for await (const chunk of body) {
    if (whole.size + chunk.length > limit) return undefined;
    whole.add(chunk);
  }
  return whole.copy();
}

export function inMemory(bytes: Uint8Array): StoredBody {
  return { size: bytes.length, chunks: [bytes] };
}
