import { Buffer } from '../platform/index.js';

/** Cuts a text that comes in pieces at LF, CR LF and CR, looking at each character once. */
export class LineSplitter {
  /** Set when the lines that `split` gave are followed by one that is too long. */
  overflowed = false;
  readonly #limit: number;
  /** The unfinished line. Its newest pieces are joined in runs, since each costs some 30 bytes to keep. */
  #older = '';
  #newest: string[] = [];
  #partialBytes = 0;
  #afterCr = false;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** What has come since the last line end. */
  get rest(): string {
    return this.#older + this.#newest.join('');
  }

  split(text: string): string[] {
    if (!text) return [];
    const fresh = this.#afterCr && text[0] === '\n' ? text.slice(1) : text;
    const lines = fresh.split(fresh.includes('\r') ? /\r\n?|\n/ : '\n');
    this.#afterCr = text.endsWith('\r');
    const unfinished = lines.pop()!;
    if (lines.length) {
      // A character is three bytes at most, so a short text needs no counting.
      const mayOverflow = this.#partialBytes + fresh.length * 3 > this.#limit;
      lines[0] = this.rest + lines[0]!;
      [this.#older, this.#newest, this.#partialBytes] = ['', [], 0];
      const tooLong = mayOverflow ? lines.findIndex((line) => Buffer.byteLength(line) > this.#limit) : -1;
      this.overflowed = tooLong >= 0;
      if (this.overflowed) return lines.slice(0, tooLong);
    }
    this.#partialBytes += Buffer.byteLength(unfinished);
    this.overflowed = this.#partialBytes > this.#limit;
    if (this.#newest.push(unfinished) > 256) this.#older += this.#newest.splice(0).join('');
    return lines;
  }
}
