// Follows a body's framing, to mend sloppy chunk lines and to know where the response ends.
import { malformed, overflow } from './framing.js';

const MAX_LINE = 16 * 1024;
const [CR, LF] = [0x0d, 0x0a];

type Wanted = 'size' | 'data' | 'end of data' | 'trailer' | 'nothing';

export class BodyReader {
  /** Whether a line was mended, or bytes came after the end. */
  sloppy = false;
  readonly #chunked: boolean;
  #awaited: Wanted;
  #bytesLeft: number;
  #line = '';
  readonly #maxTrailerSize: number;
  #trailerSize = 0;

  constructor(framing: number | 'chunked', maxTrailerSize: number) {
    this.#maxTrailerSize = maxTrailerSize;
    this.#chunked = framing === 'chunked';
    this.#bytesLeft = framing === 'chunked' ? 0 : framing;
    this.#awaited = this.#chunked ? 'size' : framing ? 'data' : 'nothing';
  }

  get done(): boolean {
    return this.#awaited === 'nothing';
  }

  /**
   * Adds what the parser should see of the bytes to `parts`, and throws at a line that cannot be
   * mended. Those before `start` are the head. Well-formed bytes are passed on without a copy.
   */
  read(bytes: Buffer, start: number, parts: Buffer[]): void {
    let [passedFrom, at] = [0, start];
    const pass = (): void => {
      if (at <= passedFrom) return;
      parts.push(at - passedFrom === bytes.length ? bytes : bytes.subarray(passedFrom, at));
    };
    while (at < bytes.length && !this.done) {
      const next = this.#skipWellFormed(bytes, at);
      if (next > at) {
        at = next;
        continue;
      }
      pass();
      const end = bytes.indexOf(LF, at) + 1;
      this.#line += bytes.toString('latin1', at, end || bytes.length);
      if (this.#line.length > MAX_LINE)
        throw malformed('INVALID_CHUNK_SIZE', 'a chunk line is longer than 16 KiB');
      if (end) parts.push(Buffer.from(this.#mendLine(), 'latin1'));
      passedFrom = at = end || bytes.length;
    }
    pass();
    if (at < bytes.length) this.sloppy = true;
  }

  /** Gets past data, or a whole line of the usual form, without making text of it. */
  #skipWellFormed(bytes: Buffer, at: number): number {
    if (this.#awaited === 'data') {
      const size = Math.min(this.#bytesLeft, bytes.length - at);
      this.#bytesLeft -= size;
      if (!this.#bytesLeft) this.#awaited = this.#chunked ? 'end of data' : 'nothing';
      return at + size;
    }
    if (this.#line) return at;
    let [size, end] = [0, at];
    if (this.#awaited === 'size') {
      for (let digit; end - at < 12 && (digit = hexValue(bytes[end])) >= 0; end++) size = size * 16 + digit;
      if (end === at) return at;
    }
    if (bytes[end] !== CR || bytes[end + 1] !== LF) return at;
    this.#afterLine(size);
    return end + 2;
  }

  #mendLine(): string {
    const line = this.#line.replace(/\r?\n$/, '');
    if (line.length !== this.#line.length - 2) this.sloppy = true;
    this.#line = '';
    if (this.#awaited === 'size') {
      const [, digits, spaces] = /^([\da-f]+)([ \t]*)(?:;[^\r]*)?$/i.exec(line) ?? [];
      const size = parseInt(digits!, 16);
      if (!Number.isSafeInteger(size)) throw malformed('INVALID_CHUNK_SIZE', 'a chunk size is no number');
      if (spaces) this.sloppy = true;
      this.#afterLine(size);
      return `${size.toString(16)}\r\n`;
    }
    if (!line) {
      this.#afterLine(0);
      return '\r\n';
    }
    if (this.#awaited !== 'trailer') throw malformed('STRICT', 'a chunk is longer than its size says');
    this.#trailerSize += line.length + 2;
    if (this.#trailerSize > this.#maxTrailerSize) throw overflow('the trailers', this.#maxTrailerSize);
    if (/^(?!content-length:|transfer-encoding:)[\w-]+:[\t -~\x80-\xff]*$/i.test(line)) return `${line}\r\n`;
    this.sloppy = true;
    return '';
  }

  #afterLine(size: number): void {
    this.#bytesLeft = size;
    if (this.#awaited === 'size') this.#awaited = size ? 'data' : 'trailer';
    else this.#awaited = this.#awaited === 'trailer' ? 'nothing' : 'size';
  }
}

function hexValue(byte = 0): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = (byte | 0x20) - 0x61;
  return letter >= 0 && letter < 6 ? letter + 10 : -1;
}
