// Drives one of zlib's streams from a ByteReader.
import type { Transform } from 'node:stream';
import type { Zlib } from 'node:zlib';
import { HyperquextError } from '../../platform/error.js';
import { iterate } from '../../platform/bytes/iterate.js';
import type { ByteReader } from './byte-reader.js';
import { inOwnMemory } from './own-memory.js';

export type Engine = Transform & Zlib;

export function undecodable(reason: string, cause?: unknown): HyperquextError {
  return new HyperquextError('EDECODE', `the compressed body cannot be decoded: ${reason}`, { cause });
}

/** Runs the engine to the end of its data, and leaves what follows in the input. Returns the decoded size. */
export async function* run(engine: Engine, input: ByteReader): AsyncGenerator<Uint8Array, number> {
  let fed = 0;
  let size = 0;
  let last: Buffer | undefined;
  let inputError: unknown;

  async function feed(): Promise<void> {
    while (engine.bytesWritten === fed && !engine.destroyed) {
      last = await input.next();
      if (!last) return void engine.end();
      fed += last.length;
      await new Promise((resolve) => engine.write(last, resolve));
    }
  }
  feed().catch((error: Error) => {
    inputError = error;
    engine.destroy(error);
  });

  try {
    for await (const chunk of iterate(engine)) {
      size += chunk.length;
      // The chunks are slices of one output buffer, which a short stream leaves mostly empty.
      yield 2 * size < chunk.buffer.byteLength ? inOwnMemory(chunk) : chunk;
    }
  } catch (error) {
    throw inputError ?? undecodable((error as Error).message, error);
  } finally {
    engine.destroy();
  }
  if (last) input.putBack(last.subarray(last.length - (fed - engine.bytesWritten)));
  return size;
}
