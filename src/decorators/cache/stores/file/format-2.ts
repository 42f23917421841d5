// File format 2. docs/cache-formats.md describes it; a change to it needs a new version.
import { createHash, randomUUID } from 'node:crypto';
import { open, type FileHandle } from 'node:fs/promises';
import { HyperquextError } from '../../../../platform/error.js';
import { ChunkBuffer } from '../../../../platform/bytes/chunk-buffer.js';
import { unlessMissing } from '../../../../platform/node/files.js';
import type { StoredHead } from '../../rules/stored-head.js';
import type { StoredResponse } from '../store.js';
import { BLOCK_SIZE, CHECKSUM_SIZE, damaged, readAt, withFile } from './entry-file.js';
import { bodyOnDisk } from './served-file.js';

export const MAGIC = 'hyperquext-cache 2\n';

/** Left free after the head, for what a 304 may add. */
const SPARE_ROOM = 512;
/** This many blocks are checked before any is served, so that damage to most responses costs only a miss. */
const CHECKED_FIRST = 4;
const JSON_START = MAGIC.length + 2 * CHECKSUM_SIZE;

interface Metadata {
  id: string;
  size: number;
  head: StoredHead;
}

/** The first two lines, `length` bytes long. Undefined if the metadata does not fit. */
function prefixFor(name: string, metadata: Metadata, length: number): Buffer | undefined {
  const json = Buffer.from(JSON.stringify(metadata));
  if (JSON_START + json.length >= length) return undefined;
  const prefix = Buffer.alloc(length, ' ').fill('\n', length - 1);
  prefix.set(json, JSON_START);
  prefix.write(MAGIC + prefixChecksum(name, prefix));
  return prefix;
}

function prefixChecksum(name: string, prefix: Buffer): string {
  return createHash('sha256').update(name).update(prefix.subarray(JSON_START)).digest('hex');
}

function parseMetadata(name: string, prefix: Buffer): Metadata {
  if (prefix.toString('latin1', 0, JSON_START) !== MAGIC + prefixChecksum(name, prefix)) throw damaged();
  return JSON.parse(prefix.toString('utf8', JSON_START)) as Metadata;
}

function blockChecksum(id: string, index: number, block: Uint8Array[]): Buffer {
  const hash = createHash('sha256').update(`${id} ${index} `);
  for (const part of block) hash.update(part);
  return hash.digest();
}

async function writeAt(file: FileHandle, position: number, ...parts: Uint8Array[]): Promise<void> {
  const { bytesWritten } = await file.writev(parts, position);
  if (bytesWritten < parts.reduce((size, part) => size + part.length, 0))
    throw new HyperquextError('ECACHE', 'a cache file could not be written whole');
}

/** Returns the size of the file, or nothing if the body passed the limit. `name` is bound into the checksum. */
export function writeFormat2(
  path: string,
  name: string,
  head: StoredHead,
  body: AsyncIterable<Uint8Array>,
  limit: number,
): Promise<number | undefined> {
  return withFile(path, 'wx', async (file) => {
    const metadata = { id: randomUUID(), size: 0, head };
    const start = JSON_START + Buffer.byteLength(JSON.stringify(metadata)) + SPARE_ROOM;
    let [at, index, pending] = [start, 0, new ChunkBuffer()];
    async function flush(): Promise<void> {
      const block = pending.parts();
      await writeAt(file, at, ...block, blockChecksum(metadata.id, index++, block));
      at += pending.size + CHECKSUM_SIZE;
      pending = new ChunkBuffer();
    }
    for await (let chunk of body) {
      metadata.size += chunk.length;
      if (start + metadata.size > limit) return undefined;
      while (chunk.length) {
        const room = BLOCK_SIZE - pending.size;
        pending.add(chunk.subarray(0, room));
        chunk = chunk.subarray(room);
        if (pending.size === BLOCK_SIZE) await flush();
      }
    }
    if (pending.size) await flush();
    await writeAt(file, 0, prefixFor(name, metadata, start)!);
    return at;
  });
}

/** `onDamage` is awaited when damage is found in a body that is already being served. */
export function readFormat2(
  path: string,
  name: string,
  prefix: Buffer,
  onDamage: () => Promise<void>,
): StoredResponse {
  const { id, size, head } = parseMetadata(name, prefix);
  const isSameEntry = async (file: FileHandle): Promise<boolean> =>
    (await readAt(file, JSON_START, 64)).includes(id);
  const positionOf = (index: number): number => prefix.length + index * (BLOCK_SIZE + CHECKSUM_SIZE);

  async function readBlock(file: FileHandle, index: number): Promise<Buffer> {
    const length = Math.min(BLOCK_SIZE, size - index * BLOCK_SIZE);
    const bytes = await readAt(file, positionOf(index), length + CHECKSUM_SIZE);
    const block = bytes.subarray(0, length);
    if (!blockChecksum(id, index, [block]).equals(bytes.subarray(length))) throw damaged();
    return block;
  }

  return {
    head,
    async open(part) {
      const [first, last] = part?.(size) ?? [0, size - 1];
      let index = Math.floor(first / BLOCK_SIZE);
      const offset = index * BLOCK_SIZE;
      const hasMore = (): boolean => index * BLOCK_SIZE <= last;
      const file = await open(path);
      let streaming = false;
      try {
        if (!(await isSameEntry(file))) return undefined;
        const whole = prefix.length + size + Math.ceil(size / BLOCK_SIZE) * CHECKSUM_SIZE;
        if ((await file.stat()).size !== whole) throw damaged();
        const checked: Buffer[] = [];
        while (hasMore() && checked.length < CHECKED_FIRST) checked.push(await readBlock(file, index++));
        if (!hasMore()) return { size, offset, chunks: checked };

        streaming = true;
        const chunks = async function* (opened: FileHandle): AsyncGenerator<Buffer> {
          yield* checked.splice(0);
          try {
            while (hasMore()) yield await readBlock(opened, index++);
          } catch (error) {
            if ((error as HyperquextError).code === 'ECACHE') await onDamage();
            throw error;
          }
        };
        return { size, offset, ...bodyOnDisk(path, file, isSameEntry, chunks) };
      } finally {
        if (!streaming) await file.close();
      }
    },
    async refresh(renewed) {
      const newPrefix = prefixFor(name, { id, size, head: renewed }, prefix.length);
      if (!newPrefix) return false;
      // The head is overwritten in place. If a kill interrupts that, the checksum fails and the entry is a miss.
      const rewrite = async (file: FileHandle): Promise<unknown> =>
        (await isSameEntry(file)) && writeAt(file, 0, newPrefix);
      await withFile(path, 'r+', rewrite).catch(unlessMissing);
      return true;
    },
  };
}
