// Takes the place of readable-stream's buffer_list, most of which is helpers for old engines.

import { Buffer } from '../buffer.js';
type Chunk = Buffer | string;

interface Link {
  data: Chunk;
  next: Link | null;
}

export default class ChunkList {
  head: Link | null = null;
  length = 0;
  #tail: Link | undefined;

  push(data: Chunk): void {
    const link = { data, next: null };
    if (this.length++) this.#tail!.next = link;
    else this.head = link;
    this.#tail = link;
  }

  unshift(data: Chunk): void {
    this.head = { data, next: this.head };
    if (!this.length++) this.#tail = this.head;
  }

  shift(): Chunk | undefined {
    const { head } = this;
    if (!head) return undefined;
    this.head = head.next;
    if (!--this.length) this.#tail = undefined;
    return head.data;
  }

  clear(): void {
    while (this.length) this.shift();
  }

  first(): Chunk {
    return this.head!.data;
  }

  join(): Chunk {
    return this.consume(Infinity, true);
  }

  concat(size: number): Chunk {
    return this.consume(size, false);
  }

  /** Takes so many bytes, or characters, off the front. */
  consume(size: number, isText: unknown): Chunk {
    const parts: Chunk[] = [];
    while (size > 0 && this.length) {
      const data = this.shift()!;
      if (data.length > size) this.unshift(data.slice(size));
      parts.push(data.slice(0, size));
      size -= data.length;
    }
    return isText ? parts.join('') : parts.length === 1 ? parts[0]! : Buffer.concat(parts as Buffer[]);
  }
}
