import { startsLikeHttp, withoutBlankLines } from './head-reader.js';

const NOTHING = Buffer.alloc(0);
const MOST_UNDECIDED = 1024;

/**
 * Drops the body that a faulty server sends after its answer to a HEAD, when it comes ahead of the next
 * response. Nearly every such answer announces a body, so giving up the connection would cost too much.
 */
export class LateBody {
  /** Whether the server did send it. */
  came = false;
  #bytesLeft: number;
  #undecided = NOTHING;

  constructor(size: number) {
    this.#bytesLeft = size;
  }

  /** The bytes that belong to the next response. */
  skip(chunk: Buffer): Buffer {
    if (!this.#bytesLeft) return chunk;
    if (!this.came) {
      const bytes = this.#undecided.length ? Buffer.concat([this.#undecided, chunk]) : chunk;
      const start = withoutBlankLines(bytes).toString('latin1', 0, 5);
      this.came = !startsLikeHttp(start);
      if (!this.came && start.length < 5 && bytes.length < MOST_UNDECIDED) {
        this.#undecided = Buffer.from(bytes);
        return NOTHING;
      }
      if (!this.came) this.#bytesLeft = 0;
      chunk = bytes;
    }
    const size = Math.min(this.#bytesLeft, chunk.length);
    this.#bytesLeft -= size;
    return chunk.subarray(size);
  }
}
