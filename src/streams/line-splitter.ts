import { Buffer } from '../platform/index.js';
import { TextBuffer } from './text-buffer.js';

/** Receives a line as a range of `text`, so that it can slice out only the part that it needs. */
export type TakeLine = (text: string, start: number, end: number) => void;

/** Cuts a text that comes in pieces at LF, CR LF and CR, looking at each character once. */
export class LineSplitter {
  /** Set when the lines that `split` has passed on are followed by one that is too long. */
  overflowed = false;
  readonly #limit: number;
  #unfinished = new TextBuffer();
  #partialBytes = 0;
  #afterCr = false;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** What has come since the last line end. */
  get rest(): string {
    return this.#unfinished.text;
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
    this.#unfinished.add(unfinished);
  }

  #finishLine(lastPiece: string, take: TakeLine): void {
    const line = this.rest + lastPiece;
    this.#unfinished = new TextBuffer();
    this.#partialBytes = 0;
    take(line, 0, line.length);
  }
}
