import { isAscii, isUtf8, transcode } from 'node:buffer';
import type { Decoder } from '../../interface.js';

/** Transcoding gains nothing on fewer bytes than this range, and on more its copy takes too much memory. */
const [LEAST_TRANSCODED, MOST_TRANSCODED] = [512, 512 * 1024];

/** As TextDecoder, which in Node is slow to make and slow on a stream. */
export class Utf8Decoder implements Decoder {
  readonly encoding = 'utf-8';
  readonly #fatal: boolean;
  #unfinished: Buffer | undefined;
  #atStart = true;

  constructor(fatal: boolean) {
    this.#fatal = fatal;
  }

  decode(chunk: Uint8Array = new Uint8Array(), options?: { stream?: boolean }): string {
    let bytes = Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    if (this.#unfinished) bytes = Buffer.concat([this.#unfinished, bytes]);
    const end = options?.stream ? endOfWholeCharacters(bytes) : bytes.length;
    this.#unfinished = end < bytes.length ? Buffer.from(bytes.subarray(end)) : undefined;
    if (this.#unfinished) bytes = bytes.subarray(0, end);

    const text = textOf(bytes, this.#fatal);
    const hasMark = this.#atStart && text.charCodeAt(0) === 0xfeff;
    this.#atStart = !options?.stream || (this.#atStart && !text);
    return hasMark ? text.slice(1) : text;
  }
}

function textOf(bytes: Buffer, fatal: boolean): string {
  if (isAscii(bytes)) return bytes.toString('latin1');
  const isValid = isUtf8(bytes);
  if (fatal && !isValid) throw new TypeError('The bytes are not valid UTF-8');
  try {
    // Up to four times as fast as `toString`.
    if (isValid && bytes.length >= LEAST_TRANSCODED && bytes.length <= MOST_TRANSCODED)
      return transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
  } catch {
    // A Node without ICU lacks it, and so do some releases of Bun.
  }
  return bytes.toString();
}

function endOfWholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back]!;
    if (byte < 0x80) break;
    if (byte < 0xc0) continue;
    const size = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2;
    return back < size ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
