import { Buffer } from '../platform/index.js';

/** Receives a line as a range of `text`, so that it can slice out only the part that it needs. */
export type TakeLine = (text: string, start: number, end: number) => void;

/** Cuts a text that comes in pieces at LF, CR LF and CR, looking at each character once. */
export class LineSplitter {
  /** Set when the lines that `split` has passed on are followed by one that is too long. */
  overflowed = false;
  readonly #limit: number;
  /**
   * The unfinished line is `#older` followed by `#newest`. Pieces are joined now and then, since each
   * costs some 30 bytes to keep.
   */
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

  split(piece: string, take: TakeLine): void {
    if (!piece) return;
    let text = this.#afterCr && piece[0] === '\n' ? piece.slice(1) : piece;
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
    this.#afterCr = piece.endsWith('\r');
    // A character is three bytes at most, so a short text needs no counting.
    const mayOverflow = this.#partialBytes + text.length * 3 > this.#limit;
    let start = 0;
    for (let end; (end = text.indexOf('\n', start)) >= 0; start = end + 1) {
      this.overflowed =
        mayOverflow && this.#partialBytes + Buffer.byteLength(text.slice(start, end)) > this.#limit;
      if (this.overflowed) return;
      if (start) take(text, start, end);
      else this.#finishLine(text.slice(0, end), take);
    }
    const unfinished = text.slice(start);
    this.#partialBytes += Buffer.byteLength(unfinished);
    this.overflowed = this.#partialBytes > this.#limit;
    this.#newest.push(unfinished);
    if (this.#newest.length > 256) this.#older += this.#newest.splice(0).join('');
  }

  #finishLine(lastPiece: string, take: TakeLine): void {
    const line = this.rest + lastPiece;
    [this.#older, this.#newest, this.#partialBytes] = ['', [], 0];
    take(line, 0, line.length);
  }
}
