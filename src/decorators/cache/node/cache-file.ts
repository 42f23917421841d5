// One stored response as a file. docs/cache.md describes the format; a change to it needs a new version.
import { createHash } from 'node:crypto';
import { open, type FileHandle } from 'node:fs/promises';
import { HyperquextError } from '../../../platform/error.js';
import type { StoredBody, StoredHead } from '../store.js';

const MAGIC = 'hyperquext-cache 1\n';
const CHECKSUM_SIZE = 32;
const MAX_HEAD_SIZE = 2 * 1024 * 1024;
const BLOCK_SIZE = 256 * 1024;

function damaged(): HyperquextError {
  return new HyperquextError('ECACHE', 'a cache file is damaged');
}

/** Returns the size of the file, or nothing if the body passed the limit. `name` is bound into the checksum. */
export async function writeCacheFile(
  path: string,
  name: string,
  head: StoredHead,
  body: AsyncIterable<Uint8Array>,
  limit: number,
): Promise<number | undefined> {
  const file = await open(path, 'wx', 0o600);
  const checksum = createHash('sha256').update(name);
  let size = CHECKSUM_SIZE;
  const append = (bytes: Uint8Array): Promise<void> => {
    size += bytes.length;
    checksum.update(bytes);
    return file.writeFile(bytes);
  };
  try {
    await append(Buffer.from(`${MAGIC}${JSON.stringify(head)}\n`));
    for await (const chunk of body) {
      if (size + chunk.length > limit) return undefined;
      await append(chunk);
    }
    await file.writeFile(checksum.digest());
    return size;
  } finally {
    await file.close();
  }
}

async function using<Result>(path: string, use: (file: FileHandle) => Promise<Result>): Promise<Result> {
  const file = await open(path);
  return use(file).finally(() => file.close());
}

async function readAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

/** The head, which is not to be trusted until `readCacheBody` has passed it, and the bytes it came from. */
export function readCacheHead(path: string): Promise<{ head: StoredHead; prefix: Buffer }> {
  return using(path, async (file) => {
    let start = await readAt(file, 0, 4096);
    if (start.indexOf('\n', MAGIC.length) < 0) start = await readAt(file, 0, MAX_HEAD_SIZE);
    const prefix = start.subarray(0, start.indexOf('\n', MAGIC.length) + 1);
    try {
      const head = JSON.parse(prefix.toString('utf8', MAGIC.length)) as StoredHead;
      const values = [head.headers, head.requestHeaders].flatMap((headers) => Object.values(headers));
      if (values.every((value) => typeof value === 'string' && !/[^\t -~\x80-\xff]/.test(value)))
        return { head, prefix };
    } catch {
      // Whatever is wrong with it, it is reported the same way.
    }
    throw damaged();
  });
}

async function* blocks(file: FileHandle, from: number, to: number): AsyncGenerator<Buffer> {
  for (let at = from; at < to;) {
    const block = await readAt(file, at, Math.min(BLOCK_SIZE, to - at));
    if (!block.length) throw damaged();
    at += block.length;
    yield block;
  }
}

/** Checks the whole file before any of it is given out. Nothing if another has taken its place. */
export async function readCacheBody(
  path: string,
  name: string,
  prefix: Buffer,
): Promise<StoredBody | undefined> {
  const file = await open(path);
  let streaming = false;
  try {
    if (!prefix.equals(await readAt(file, 0, prefix.length))) return undefined;
    const end = (await file.stat()).size - CHECKSUM_SIZE;
    const size = end - prefix.length;
    const checksum = createHash('sha256').update(name).update(prefix);
    let last: Buffer | undefined;
    for await (last of blocks(file, prefix.length, end)) checksum.update(last);
    if (size < 0 || !checksum.digest().equals(await readAt(file, end, CHECKSUM_SIZE))) throw damaged();
    if (size === (last?.length ?? 0)) return { size, chunks: last ? [last] : [] };

    // The open file stays the one that was checked, even if it is replaced or evicted meanwhile.
    streaming = true;
    return { size, chunks: blocks(file, prefix.length, end), close: () => file.close() };
  } finally {
    if (!streaming) await file.close();
  }
}
