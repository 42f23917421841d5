import { DECLARATION_WINDOW, declaredEncoding, notValidIn, sniff, toBytes } from '../core/toolkit.js';
import { Buffer, createDecoder } from '../platform/index.js';
import type { Decoder } from '../platform/interface.js';

/** How many bytes, from the first that is not ASCII, tell UTF-8 from windows-1252 in a page. */
const EVIDENCE = 1024;

/** Decodes a text chunk by chunk, by the rules of `text()`, with the same result at every split. */
export class StreamDecoder {
  readonly #contentType: string | undefined;
  readonly #charset: string | undefined;
  #held: Buffer = Buffer.alloc(0);
  #decoder: Decoder | undefined;
  #encoding: string | undefined;
  #undeclaredPage = false;

  constructor(contentType: string | undefined, charset: string | undefined) {
    this.#contentType = contentType;
    this.#charset = charset;
  }

  /** The text so far. Call it without a chunk at the end. */
  decode(chunk?: Uint8Array): string {
    const stream = chunk !== undefined;
    if (this.#decoder) return this.#run(chunk, stream);
    let bytes = (this.#held = chunk ? Buffer.concat([this.#held, toBytes(chunk)]) : this.#held);

    if (!this.#undeclaredPage) {
      if (stream && this.#mayYetDeclare(bytes)) return '';
      const { encoding, html } = sniff(bytes, this.#contentType, this.#charset);
      this.#encoding = encoding;
      this.#undeclaredPage = html && !encoding;
    }
    let ascii = '';
    if (this.#undeclaredPage) {
      const first = bytes.findIndex((byte) => byte > 0x7f);
      ascii = bytes.toString('latin1', 0, first < 0 ? bytes.length : first);
      bytes = this.#held = bytes.subarray(ascii.length);
      if (stream && bytes.length < EVIDENCE) return ascii;
      if (!startsAsUtf8(bytes)) this.#encoding = 'windows-1252';
    }
    this.#decoder = createDecoder(this.#encoding ?? 'utf-8', true);
    return ascii + this.#run(bytes, stream);
  }

  #run(bytes: Uint8Array | undefined, stream: boolean): string {
    try {
      return this.#decoder!.decode(bytes, { stream });
    } catch {
      throw notValidIn(this.#encoding);
    }
  }

  /** Waits no longer than it must, since the lines of a live stream are wanted as they come. */
  #mayYetDeclare(bytes: Buffer): boolean {
    if (bytes.length < 4 && (bytes.length < 2 || !bytes[0] || !bytes[1] || bytes[0] >= 0xef)) return true;
    if (bytes.length >= DECLARATION_WINDOW || this.#charset || declaredEncoding(this.#contentType))
      return false;
    const start = bytes.toString('latin1');
    if (/^<(\?[^>]*)?$/.test(start)) return true;
    return this.#contentType
      ? /html/i.test(this.#contentType)
      : /^\s*($|<[^>]*$|<(!doctype html|html|head|meta))/i.test(start);
  }
}

function startsAsUtf8(bytes: Uint8Array): boolean {
  try {
    createDecoder('utf-8', true).decode(bytes.subarray(0, EVIDENCE), { stream: bytes.length >= EVIDENCE });
    return true;
  } catch {
    return false;
  }
}
