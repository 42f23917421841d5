import { Buffer } from '../platform/index.js';

/** Cuts a text that comes in pieces at LF, CR LF and CR, looking at each character once. */
export class LineSplitter {
  readonly #limit: number;
  readonly #tooLong: () => Error;
  #partial = '';
  #partialBytes = 0;
  #afterCr = false;

  constructor(limit: number, tooLong: () => Error) {
    this.#limit = limit;
    this.#tooLong = tooLong;
  }

  /** What has come since the last line end. */
  get rest(): string {
    return this.#partial;
  }

  *split(text: string): Generator<string> {
    if (!text) return;
    const pieces = (this.#afterCr && text[0] === '\n' ? text.slice(1) : text).split(/\r\n?|\n/);
    this.#afterCr = text.endsWith('\r');
    const unfinished = pieces.pop()!;
    for (const piece of pieces) {
      // A character is three bytes at most, so a short line needs no counting.
      if (this.#partialBytes + piece.length * 3 > this.#limit) this.#count(piece);
      const line = this.#partial + piece;
      this.#partial = '';
      this.#partialBytes = 0;
      yield line;
    }
    this.#count(unfinished);
    this.#partial += unfinished;
  }

  #count(piece: string): void {
    this.#partialBytes += Buffer.byteLength(piece);
    if (this.#partialBytes > this.#limit) throw this.#tooLong();
  }
}
