import { Buffer } from '../streams.js';

/** Smaller chunks are copied together, since each costs some 200 bytes to keep and may hold a larger buffer alive. */
const WORTH_KEEPING = 16 * 1024;

/** Holds a series of chunks in memory that is in proportion to their bytes, however small they are. */
export class ChunkBuffer {
  size = 0;
  readonly #parts: Uint8Array[] = [];
  /** Where the small chunks that come after `#parts` are copied to. */
  #block: Buffer | undefined;
  #filled = 0;

  add(chunk: Uint8Array): void {
    this.size += chunk.length;
    if (chunk.length >= WORTH_KEEPING || this.#parts.length < 4) {
      this.#closeBlock();
      // A view keeps all of its buffer alive.
      const isSliver = chunk.length >= WORTH_KEEPING && chunk.buffer.byteLength > 4 * chunk.length;
      this.#parts.push(isSliver ? new Uint8Array(chunk) : chunk);
      return;
    }
    if (this.#filled + chunk.length > 2 * WORTH_KEEPING) this.#closeBlock();
    (this.#block ??= Buffer.alloc(2 * WORTH_KEEPING)).set(chunk, this.#filled);
    this.#filled += chunk.length;
  }

  /** All of it, in the pieces that it is held in. */
  parts(): Uint8Array[] {
    this.#closeBlock();
    return this.#parts;
  }

  /** All of it, in memory of its own. */
  copy(): Buffer<ArrayBuffer> {
    // Not Buffer.concat, whose small results lie in a pool among other people's data.
    const whole = Buffer.allocUnsafeSlow(this.size);
    let at = 0;
    for (const part of this.#parts) {
      whole.set(part, at);
      at += part.length;
    }
    // The block stays open, or a copy after each small chunk would leave a part for each.
    if (this.#filled) whole.set(this.#block!.subarray(0, this.#filled), at);
    return whole;
  }

  /** All of it, without a copy if it is a single chunk. So do not keep or change the result. */
  view(): Uint8Array {
    return this.#parts.length === 1 ? this.#parts[0]! : this.copy();
  }

  #closeBlock(): void {
    if (this.#filled) this.#parts.push(new Uint8Array(this.#block!.subarray(0, this.#filled)));
    this.#filled = 0;
  }
}
