import {
  DECLARATION_WINDOW,
  declaredEncoding,
  decodeStart,
  firstInvalid,
  FULL_EVIDENCE,
  notValidIn,
  pageEncoding,
  parseMimeType,
  QUICK_EVIDENCE,
  sniff,
  toBytes,
  type TextRules,
} from '../core/toolkit.js';
import { ChunkBuffer } from '../platform/bytes/chunk-buffer.js';
import { createDecoder } from '../platform/index.js';
import type { Decoder } from '../platform/interface.js';

const [CR, LF] = [0x0d, 0x0a];

/** Decodes a text chunk by chunk, by the rules of `text()`, with the same result at every split. */
export class StreamDecoder {
  /** Set when the text that `decode` gave stops at bytes that are not valid. */
  fault: ((line: number) => Error) | undefined;
  readonly #contentType: string;
  readonly #rules: TextRules;
  /** Holds the undecoded bytes until the encoding is known, and after that the bytes of the current line. */
  #held = new ChunkBuffer();
  #offset = 0;
  #decoder: Decoder | undefined;
  #encoding: string | undefined;
  #replacesInvalid = false;
  /** For a page that declares nothing: how many bytes to wait for. */
  #evidenceWanted = 0;

  constructor(contentType: string, rules: TextRules) {
    this.#contentType = contentType;
    this.#rules = rules;
  }

  /** The text so far. Call it without a chunk at the end. */
  decode(chunk?: Uint8Array): string {
    const stream = chunk !== undefined;
    if (this.#decoder) return this.#decodeChunk(chunk ?? new Uint8Array(), stream);
    if (chunk) this.#held.add(new Uint8Array(chunk));
    if (stream && this.#held.size < this.#evidenceWanted) return '';
    let bytes = toBytes(this.#held.view());

    if (!this.#evidenceWanted) {
      if (stream && this.#mayYetDeclare(bytes)) return '';
      const { encoding, html } = sniff(bytes, this.#contentType, this.#rules.charset);
      this.#encoding = encoding;
      this.#replacesInvalid = this.#rules.replaceInvalid ?? html;
      if (html && this.#replacesInvalid && !encoding) this.#evidenceWanted = 1;
    }
    this.#held = new ChunkBuffer();
    let ascii = '';
    if (this.#evidenceWanted) {
      const first = bytes.findIndex((byte) => byte > 0x7f);
      ascii = bytes.toString('latin1', 0, first < 0 ? bytes.length : first);
      bytes = bytes.subarray(ascii.length);
      this.#evidenceWanted = evidenceWanted(bytes);
      if (stream && bytes.length < this.#evidenceWanted) {
        this.#held.add(bytes);
        return ascii;
      }
      this.#encoding = pageEncoding(bytes);
    }
    this.#decoder = createDecoder(this.#encoding ?? 'utf-8', !this.#replacesInvalid);
    return ascii + this.#decodeChunk(bytes, stream);
  }

  #decodeChunk(bytes: Uint8Array, stream: boolean): string {
    try {
      const text = this.#decoder!.decode(bytes, { stream });
      if (!this.#replacesInvalid) this.#keepCurrentLine(bytes);
      return text;
    } catch {
      return this.#decodeUpToFault(bytes);
    }
  }

  /**
   * Keeps the bytes of the current line. A decoder is unusable once it has thrown, and a new one can start
   * only at the start of a line.
   */
  #keepCurrentLine(bytes: Uint8Array): void {
    let lineStart = bytes.lastIndexOf(LF) + 1 || bytes.lastIndexOf(CR) + 1;
    if (lineStart && this.#encoding?.startsWith('utf-16')) lineStart -= (this.#offset + lineStart) % 2;
    if (lineStart) this.#held = new ChunkBuffer();
    this.#held.add(bytes.subarray(lineStart));
    this.#offset += bytes.length;
  }

  #decodeUpToFault(bytes: Uint8Array): string {
    const encoding = this.#encoding;
    const known = this.#held.size;
    this.#held.add(bytes);
    const line = this.#held.view();
    const valid = firstInvalid(line, encoding);
    const offset = this.#offset - known + valid;
    this.fault = (number) => Object.assign(notValidIn(encoding, offset, `line ${number}`), { line: number });
    return decodeStart(line, encoding, valid)!.slice(decodeStart(line, encoding, known)?.length);
  }

  /**
   * Whether more bytes could still declare the encoding. It says no as early as it can, so that the lines
   * of a live stream are not held up.
   */
  #mayYetDeclare(bytes: Buffer): boolean {
    const mayBeMarkOrUtf16 = bytes.length < 2 || !bytes[0] || !bytes[1] || bytes[0] >= 0xef;
    if (bytes.length < 4 && mayBeMarkOrUtf16) return true;
    if (bytes.length >= DECLARATION_WINDOW || this.#rules.charset || declaredEncoding(this.#contentType))
      return false;
    const start = bytes.toString('latin1');
    if (/^<(\?[^>]*)?$/.test(start)) return true;
    const { essence } = parseMimeType(this.#contentType);
    return essence ? essence === 'text/html' : /^\s*($|<[^>]*$|<(!doctype html|html|head|meta))/i.test(start);
  }
}

function evidenceWanted(bytes: Uint8Array): number {
  if (!bytes.length) return 1;
  return decodeStart(bytes, 'utf-8', QUICK_EVIDENCE) === undefined ? FULL_EVIDENCE : QUICK_EVIDENCE;
}
