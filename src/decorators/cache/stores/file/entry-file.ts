// What the two file formats share: a line that names the format, a line for the head, and then the body.
import { open, type FileHandle } from 'node:fs/promises';
import { HyperquextError } from '../../../../platform/error.js';

/** The length of the first line, which is the same in every format. */
export const MAGIC_SIZE = 'hyperquext-cache 1\n'.length;
export const CHECKSUM_SIZE = 32;
export const BLOCK_SIZE = 256 * 1024;

const MAX_HEAD_SIZE = 2 * 1024 * 1024;

export function damaged(): HyperquextError {
  return new HyperquextError('ECACHE', 'a cache file is damaged');
}

export async function withFile<Result>(
  path: string,
  flags: string | number,
  use: (file: FileHandle) => Promise<Result>,
): Promise<Result> {
  const file = await open(path, flags, 0o600);
  return use(file).finally(() => file.close());
}

export async function readAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

/** The first two lines. */
export async function readPrefix(file: FileHandle): Promise<Buffer> {
  let start = await readAt(file, 0, 4096);
  if (start.indexOf('\n', MAGIC_SIZE) < 0) start = await readAt(file, 0, MAX_HEAD_SIZE);
  return start.subarray(0, start.indexOf('\n', MAGIC_SIZE) + 1);
}
