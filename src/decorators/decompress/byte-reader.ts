/** Reads a series of chunks in pieces of any size, and can put bytes back. */
export class ByteReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  /** A stack, since joining would copy the rest of a large chunk at every peek. */
  readonly #held: Buffer[] = [];

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** The next bytes, or undefined at the end. */
  async next(): Promise<Buffer | undefined> {
    let chunk = this.#held.pop();
    while (!chunk?.length) {
      const { done, value } = await this.#chunks.next();
      if (done) return undefined;
      chunk = Buffer.from(value.buffer, value.byteOffset, value.length);
    }
    return chunk;
  }

  putBack(bytes: Buffer): void {
    if (bytes.length) this.#held.push(bytes);
  }

  /** Exactly `count` bytes, or fewer at the end. */
  async take(count: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let missing = count; missing > 0;) {
      const chunk = await this.next();
      if (!chunk) break;
      parts.push(chunk.subarray(0, missing));
      this.putBack(chunk.subarray(missing));
      missing -= chunk.length;
    }
    return Buffer.concat(parts);
  }

  async peek(count: number): Promise<Buffer> {
    const chunk = await this.next();
    if (chunk) this.putBack(chunk);
    if (chunk && chunk.length >= count) return chunk.subarray(0, count);
    const bytes = await this.take(count);
    this.putBack(bytes);
    return bytes;
  }

  async skipPast(byte: number): Promise<void> {
    for (let chunk; (chunk = await this.next());) {
      const at = chunk.indexOf(byte);
      if (at >= 0) return this.putBack(chunk.subarray(at + 1));
    }
  }

  /** Reads to the end, so that a connection cut after the last useful byte is still noticed. */
  async skipRest(): Promise<void> {
    while (await this.next());
  }
}
