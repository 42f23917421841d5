import { ChunkBuffer } from '../../platform/bytes/chunk-buffer.js';
import { Buffer } from '../../platform/index.js';
import { toBytes } from '../chunks.js';
import { invalid, notReplayable } from '../errors.js';
import type { Payload } from './types.js';

/** A write of this size or more is flushed before the next; a smaller one may be queued. */
export const SLICE_SIZE = 64 * 1024;

const TAKEN_OVER = 'a streamed upload cannot go to two requests at once';

/** Whether an attempt has lost its upload to a later one. */
export function isTakenOver(error: unknown): boolean {
  return (error as Error | undefined)?.message === TAKEN_OVER;
}

/** Lets a source that can be read only once be sent again, as long as it is within the limit. */
export class Recording implements Payload {
  readonly close: () => unknown;
  readonly #source: AsyncIterator<Uint8Array>;
  #replayBytesLeft: number;
  #recorded: ChunkBuffer | undefined = new ChunkBuffer();
  #latest: Uint8Array | undefined;
  #size = 0;
  #pulling: Promise<boolean> | undefined;
  #readers = 0;

  constructor(source: AsyncIterator<Uint8Array>, limit = 1024 * 1024, close: () => unknown) {
    this.#source = source;
    this.#replayBytesLeft = limit;
    this.close = close;
  }

  get replayable(): boolean {
    return Boolean(this.#recorded);
  }

  async *open(): AsyncGenerator<Uint8Array> {
    const reader = ++this.#readers;
    if (!this.#recorded) throw notReplayable();
    for (let given = 0; reader === this.#readers;) {
      // An attempt that was given up may have left a pull under way, which this one takes over.
      if (given === this.#size && !(await (this.#pulling ??= this.#pull()))) return;
      const latest = this.#latest!;
      const chunk = given + latest.length === this.#size ? latest : this.#recorded!.view().subarray(given);
      given = this.#size;
      yield chunk;
    }
    throw invalid(TAKEN_OVER);
  }

  async #pull(): Promise<boolean> {
    if (this.#replayBytesLeft < 0) this.#recorded = undefined;
    const { done, value } = await this.#source.next();
    if (done) return false;
    const bytes = toBytes(value);
    this.#replayBytesLeft -= bytes.length;
    // The source may fill its buffer again while we still hold it.
    this.#latest = this.#replayBytesLeft >= 0 || bytes.length < SLICE_SIZE ? Buffer.from(bytes) : bytes;
    this.#recorded?.add(this.#latest);
    this.#size += bytes.length;
    this.#pulling = undefined;
    return true;
  }
}
