// Node's StringDecoder, on the browser's own UTF-8 decoder.
import type { Decoder } from '../../interface.js';
import { Buffer } from '../buffer.js';
import { createDecoder } from '../text.js';

const ALIASES: Record<string, string | undefined> = { ucs2: 'utf16le', binary: 'latin1' };

export class StringDecoder {
  readonly encoding: BufferEncoding;
  readonly #utf8: Decoder | undefined;
  #unfinished = Buffer.alloc(0);

  constructor(encoding?: string) {
    const name = (encoding || 'utf8').toLowerCase().replace('-', '');
    this.encoding = (ALIASES[name] ?? name) as BufferEncoding;
    if (!Buffer.isEncoding(name)) throw new TypeError(`Unknown encoding: ${encoding}`);
    if (name === 'utf8') this.#utf8 = createDecoder('utf-8', false, true);
  }

  write(chunk: Uint8Array | string): string {
    if (typeof chunk === 'string') return chunk;
    if (this.#utf8) return this.#utf8.decode(chunk, { stream: true });
    const bytes = Buffer.concat([this.#unfinished, chunk]);
    let end = bytes.length - (bytes.length % ({ base64: 3, utf16le: 2 }[this.encoding as string] ?? 1));
    const splitsPair = this.encoding === 'utf16le' && (bytes[end - 1]! & 0xfc) === 0xd8;
    if (splitsPair) end -= 2;
    this.#unfinished = bytes.subarray(end);
    return bytes.toString(this.encoding, 0, end);
  }

  end(): string {
    return this.#utf8?.decode() ?? this.#unfinished.toString(this.encoding);
  }
}
