import { closedEarly } from '../../platform/error.js';
import type { Duplex, Readable } from '../../platform/index.js';
import { ignore } from '../errors.js';
import type { Payload } from './types.js';
import { describe } from './payload.js';
import { Recording } from './recording.js';

type Done = (error?: Error | null) => void;

/** What the caller writes or pipes into the stream. It holds one write, and makes the rest wait. */
export class WrittenUpload implements Payload {
  /** Whether the caller has ended it. */
  ended = false;
  /** Whether it may be ended for the caller if nothing was written or piped by the time it is sent. */
  optional = false;
  /** The stream that was piped in last. */
  source: InstanceType<typeof Readable> | undefined;
  readonly #stream: InstanceType<typeof Duplex>;
  readonly #recording: Recording;
  /** The type and length of a source that was piped in before anything else was written. */
  #described: Partial<Payload> | undefined;
  #taken = 0;
  #waiting: [Uint8Array, Done] | undefined;
  #finished = false;
  #discarding = false;
  #wake = ignore;

  constructor(stream: InstanceType<typeof Duplex>, maxReplayBytes: number | undefined) {
    this.#stream = stream;
    this.#recording = new Recording(this.#chunks(), maxReplayBytes, ignore);
  }

  get size(): number {
    return this.#taken + this.#stream.writableLength;
  }

  get length(): number | undefined {
    return this.ended ? this.size : this.#described?.length;
  }

  get type(): string | undefined {
    return this.#described?.type;
  }

  get pending(): Promise<unknown> | undefined {
    return this.#described?.pending;
  }

  get touched(): boolean {
    return this.endsByItself || this.size > 0;
  }

  /** Whether it comes to its end with nothing more from the caller, and so goes on after a loop has ended. */
  get endsByItself(): boolean {
    return this.source !== undefined || this.ended;
  }

  get replayable(): boolean {
    return this.#recording.replayable;
  }

  open(): AsyncIterable<Uint8Array> {
    return this.#recording.open();
  }

  /** Called as a hop is sent: ends the upload if its method does not wait for `end()`. */
  seal({ method, duplex }: { method: string; duplex?: boolean }): void {
    const needsNoEnd = !duplex && !this.source && /^(GET|HEAD|DELETE|OPTIONS)$/.test(method);
    if (needsNoEnd || (this.optional && !this.touched)) this.#stream.end();
  }

  accept(chunk: Uint8Array, done: Done): void {
    if (this.#discarding) return done();
    this.#waiting = [chunk, done];
    this.#wake();
  }

  finish(): void {
    this.#finished = true;
    this.#wake();
  }

  /** Lets the writer run to its end when nothing is going to send what it writes. */
  discard(): void {
    this.#discarding = true;
    this.release();
  }

  /** Calls the callback of the write that is waiting, which lets the next write in. */
  release(error?: Error): void {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    if (!waiting) return;
    this.#taken += waiting[0].length;
    waiting[1](error);
  }

  /** `pipe` passes on neither a source's failure nor its early close, and the upload would hang. */
  follow(source: InstanceType<typeof Readable>): void {
    this.#described = this.touched ? undefined : describe({} as Payload, source);
    this.source = source;
    const stream = this.#stream;
    const onError = (error: Error): unknown => stream.destroy(error);
    const onClose = (): unknown => onError(source.errored ?? closedEarly());
    const onUnpipe = (unpiped: unknown): void => {
      // A source that went down with the call may have an error on its way, which it emits only because we listened.
      if (unpiped === source && !(source.destroyed && stream.destroyed)) stop();
    };
    const stop = (): void => {
      source.removeListener('error', onError).removeListener('close', onClose).removeListener('end', stop);
      stream.removeListener('unpipe', onUnpipe);
    };
    if (source.readableEnded) return;
    if (source.destroyed) onClose();
    source.on('error', onError).on('close', onClose).on('end', stop);
    stream.on('unpipe', onUnpipe);
  }

  async *#chunks(): AsyncGenerator<Uint8Array> {
    for (;;) {
      if (this.#waiting) {
        yield this.#waiting[0];
        this.release();
      } else if (this.#finished) return;
      else await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }
}
