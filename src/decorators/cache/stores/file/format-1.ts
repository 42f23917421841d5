// File format 1, which is only read. docs/cache-formats.md describes it.
import { createHash } from 'node:crypto';
import { open, type FileHandle } from 'node:fs/promises';
import type { StoredHead } from '../../rules/stored-head.js';
import type { StoredBody, StoredResponse } from '../store.js';
import { BLOCK_SIZE, CHECKSUM_SIZE, damaged, MAGIC_SIZE, readAt } from './entry-file.js';
import { bodyOnDisk } from './served-file.js';

/** One checksum covers the whole file, so the head is not verified until `open` succeeds. */
export function readFormat1(path: string, name: string, prefix: Buffer): StoredResponse {
  try {
    const head = JSON.parse(prefix.toString('utf8', MAGIC_SIZE)) as StoredHead;
    const values = [head.headers, head.requestHeaders].flatMap((headers) => Object.values(headers));
    if (values.every((value) => typeof value === 'string' && !/[^\t -~\x80-\xff]/.test(value)))
      return { head, open: () => readCacheBody(path, name, prefix) };
  } catch {
    // Whatever is wrong with it, it is reported the same way.
  }
  throw damaged();
}

async function* blocks(file: FileHandle, from: number, to: number): AsyncGenerator<Buffer> {
  for (let at = from; at < to;) {
    const block = await readAt(file, at, Math.min(BLOCK_SIZE, to - at));
    if (!block.length) throw damaged();
    at += block.length;
    yield block;
  }
}

/** Checks the whole file before any of it is given out. Resolves to undefined if the file has been replaced. */
async function readCacheBody(path: string, name: string, prefix: Buffer): Promise<StoredBody | undefined> {
  const file = await open(path);
  let streaming = false;
  try {
    const isSameEntry = async (opened: FileHandle): Promise<boolean> =>
      prefix.equals(await readAt(opened, 0, prefix.length));
    if (!(await isSameEntry(file))) return undefined;
    const end = (await file.stat()).size - CHECKSUM_SIZE;
    const size = end - prefix.length;
    const checksum = createHash('sha256').update(name).update(prefix);
    let last: Buffer | undefined;
    for await (last of blocks(file, prefix.length, end)) checksum.update(last);
    if (size < 0 || !checksum.digest().equals(await readAt(file, end, CHECKSUM_SIZE))) throw damaged();
    if (size === (last?.length ?? 0)) return { size, chunks: last ? [last] : [] };

    streaming = true;
    return { size, ...bodyOnDisk(path, file, isSameEntry, (opened) => blocks(opened, prefix.length, end)) };
  } finally {
    if (!streaming) await file.close();
  }
}
