// The gzip and zlib wrappers are read here and only the deflate data goes to zlib, because zlib
// cannot tell a missing trailer, which browsers accept, from data that stops short.
import type { Zlib } from 'node:zlib';
import { load } from '../../platform/node/load.js';
import { ByteReader } from './byte-reader.js';
import { adler32, crc32 } from './checksums.js';
import { run, undecodable, type Engine } from './engine.js';

/** Undoes one content coding. */
export type ContentDecoder = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

type Chunks = AsyncIterable<Uint8Array>;

const ENGINE_OPTIONS = { chunkSize: 64 * 1024 };
const GZIP_FLAG = { headerCrc: 2, extra: 4, name: 8, comment: 16 };
const MOST_RUBBISH_AFTER_STORED_BROTLI = 64;
const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_SKIPPABLE_PREFIX = 0x184d2a5;

let decoders: Map<string, ContentDecoder> | undefined;

/** zlib is not loaded just to learn that it lacks zstd. */
export function acceptedCodings(): string {
  return process.versions.zstd && contentDecoders().has('zstd')
    ? 'gzip, deflate, br, zstd'
    : 'gzip, deflate, br';
}

export function contentDecoders(): Map<string, ContentDecoder> {
  if (decoders) return decoders;
  const zlib = load('node:zlib');
  const { createZstdDecompress } = zlib as { createZstdDecompress?: (options: object) => Engine };
  decoders = new Map([
    ['gzip', decoder(inflateAnyWrapper)],
    ['deflate', decoder(inflateAnyWrapper)],
    ['br', decoder(brotli)],
  ]);
  if (createZstdDecompress) {
    decoders.set(
      'zstd',
      decoder((input) => zstdFrames(input, () => createZstdDecompress(ENGINE_OPTIONS))),
    );
  }
  return decoders;
}

function decoder(decode: (input: ByteReader) => Chunks): ContentDecoder {
  return async function* (chunks) {
    const input = new ByteReader(chunks);
    if (!(await input.peek(1)).length) return;
    yield* decode(input);
    await input.skipRest();
  };
}

/** Servers mix up the labels gzip and deflate, so the bytes decide. */
async function* inflateAnyWrapper(input: ByteReader): Chunks {
  const start = await input.peek(2);
  if (isGzip(start)) {
    let size: number | undefined;
    do size = yield* gzipMember(input, size);
    while (isGzip(await input.peek(2)));
  } else if (isZlib(start)) yield* zlibStream(input);
  else yield* bareDeflate(input);
}

/** One byte of the signature is a member that was cut. */
function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && (start[1] ?? 0x8b) === 0x8b;
}

/** With no signature or checksum this is a guess, and much plain text starts like a short deflate stream. */
async function* bareDeflate(input: ByteReader): Chunks {
  const start = (await input.next())!;
  input.putBack(start);
  if (startsLikeDeflate(start.subarray(0, 1024))) {
    yield* inflate(input);
    if (!(await input.next())) return;
  }
  throw undecodable('not gzip or deflate');
}

/** Finds most wrong guesses before any of their output is handed on. */
function startsLikeDeflate(start: Buffer): boolean {
  const zlib = load('node:zlib');
  try {
    const result: unknown = zlib.inflateRawSync(start, {
      info: true,
      finishFlush: zlib.constants.Z_SYNC_FLUSH,
    });
    return (result as { engine: Zlib }).engine.bytesWritten === start.length;
  } catch {
    return false;
  }
}

/**
 * Brotli has no signature or checksum either, and other bytes can pass for an empty or a stored stream.
 * So what follows is taken for rubbish only after data that was really compressed, or if it is little.
 */
async function* brotli(input: ByteReader): Chunks {
  const engine = load('node:zlib').createBrotliDecompress(ENGINE_OPTIONS);
  const size = yield* run(engine, input);
  if (size > engine.bytesWritten) return;
  const allowed = size ? MOST_RUBBISH_AFTER_STORED_BROTLI : 0;
  if ((await input.take(allowed + 1)).length > allowed) throw undecodable('not brotli');
}

/** A zlib header names the deflate method, and its two bytes are a multiple of 31 (RFC 1950). */
function isZlib(start: Buffer): boolean {
  return start.length === 2 && (start[0]! & 0x8f) === 8 && start.readUInt16BE() % 31 === 0;
}

/** Returns the decoded size. `previousSize` is that of the member before, if there is one. */
async function* gzipMember(input: ByteReader, previousSize?: number): AsyncGenerator<Uint8Array, number> {
  const flags = (await input.take(10))[3] ?? 0;
  if (flags & GZIP_FLAG.extra) {
    const [low = 0, high = 0] = await input.take(2);
    await input.take(low | (high << 8));
  }
  if (flags & GZIP_FLAG.name) await input.skipPast(0);
  if (flags & GZIP_FLAG.comment) await input.skipPast(0);
  if (flags & GZIP_FLAG.headerCrc) await input.take(2);

  let checksum = 0;
  let size = 0;
  for await (const chunk of inflate(input, previousSize)) {
    checksum = crc32(chunk, checksum);
    size += chunk.length;
    yield chunk;
  }
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(checksum);
  trailer.writeUInt32LE(size % 2 ** 32, 4);
  // A server that wrote one trailer writes them all, so a later one that is short was cut.
  if (previousSize !== undefined && (await input.peek(8)).length < 8)
    throw undecodable('unexpected end of file');
  await checkTrailer(input, trailer);
  return size;
}

async function* zlibStream(input: ByteReader): Chunks {
  await input.take(2);
  let checksum = 1;
  for await (const chunk of inflate(input)) {
    checksum = adler32(chunk, checksum);
    yield chunk;
  }
  const trailer = Buffer.alloc(4);
  trailer.writeUInt32BE(checksum);
  await checkTrailer(input, trailer);
}

/** A trailer may be missing or short, but what there is of it must be right. */
async function checkTrailer(input: ByteReader, expected: Buffer): Promise<void> {
  const trailer = await input.take(expected.length);
  if (!trailer.equals(expected.subarray(0, trailer.length))) throw undecodable('wrong checksum');
}

async function* inflate(input: ByteReader, likelySize = Infinity): Chunks {
  const first = await input.next();
  if (first) input.putBack(first);
  // A large output buffer saves trips to the thread pool for a fast body, but wastes memory on a slow one.
  const most = first && first.length >= 16 * 1024 ? 512 * 1024 : ENGINE_OPTIONS.chunkSize;
  const chunkSize = Math.min(most, 2 * likelySize + 16 * 1024);
  yield* run(load('node:zlib').createInflateRaw({ chunkSize }), input);
}

/** Whether one to three bytes are the start of a frame's signature. */
function startsLikeZstd(start: Buffer): boolean {
  if (!start.length) return false;
  const [value, range] = [start.readUIntLE(0, start.length), 256 ** start.length];
  return value === ZSTD_MAGIC % range || value >>> 4 === ZSTD_SKIPPABLE_PREFIX % (range / 16);
}

/** Node's zstd takes a frame that stops short for a whole one, so the frames are measured here. */
async function* zstdFrames(input: ByteReader, createEngine: () => Engine): Chunks {
  async function takeAll(count: number): Promise<Buffer> {
    const bytes = await input.take(count);
    if (bytes.length < count) throw undecodable('unexpected end of file');
    return bytes;
  }
  async function* frame(): Chunks {
    const start = await takeAll(5);
    const descriptor = start[4]!;
    const singleSegment = (descriptor >> 5) & 1;
    const sizeField = [singleSegment, 2, 4, 8][descriptor >> 6]!;
    yield Buffer.concat([
      start,
      await takeAll(1 - singleSegment + [0, 1, 2, 4][descriptor & 3]! + sizeField),
    ]);
    for (let last = 0; !last;) {
      const header = await takeAll(3);
      const block = header.readUIntLE(0, 3);
      last = block & 1;
      yield Buffer.concat([header, await takeAll(((block >> 1) & 3) === 1 ? 1 : block >> 3)]);
    }
    if (descriptor & 4) yield await takeAll(4);
  }

  for (let frames = 0; ; frames++) {
    const start = await input.peek(4);
    if (start.length < 4 && startsLikeZstd(start)) throw undecodable('unexpected end of file');
    const magic = start.length === 4 ? start.readUInt32LE() : 0;
    if (magic === ZSTD_MAGIC) {
      const frameInput = new ByteReader(frame());
      yield* run(createEngine(), frameInput);
      await frameInput.skipRest();
    } else if (magic >>> 4 === ZSTD_SKIPPABLE_PREFIX) {
      // A skippable frame, read in pieces since it may claim 4 GiB.
      for (let left = (await takeAll(8)).readUInt32LE(4); left > 0; left -= 65536) {
        await takeAll(Math.min(left, 65536));
      }
    } else if (frames) return;
    else throw undecodable('not zstd');
  }
}
