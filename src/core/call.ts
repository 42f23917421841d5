import { onceReceived } from '../platform/transport/arrival.js';
import type { Duplex } from '../platform/index.js';
import type { ClientRequest, Progress, Reading, ReadingListener } from '../platform/transport/types.js';
import { aborted, callSafely } from './errors.js';
import type { ParsedOptions } from './request/options.js';
import type { Payload } from './upload/types.js';
import type { HyperquextResponse, RequestMembers } from './types.js';
import type { WrittenUpload } from './upload/written.js';

/** By `Symbol.for`, because the ESM and CommonJS builds can both be loaded. */
export const CALL = Symbol.for('hyperquext.call');

type Carrier = object & { [CALL]?: Call | undefined };

/** The call behind a stream, or the last call that emitted a ClientRequest in its `request` event. */
export function callOf(carrier: Carrier): Call | undefined {
  return carrier[CALL];
}

export function setCall<Target extends Carrier>(carrier: Target, call: Call | undefined): Target {
  carrier[CALL] = call;
  return carrier;
}

/** What the rest of core sees of the stream that the caller holds. */
export interface CallStream extends InstanceType<typeof Duplex>, RequestMembers {
  readonly call: Call;
  /** Set when it is too late to change the request. */
  sent: boolean;
}

/** What an interceptor can know of, and do to, the call that it is a part of. */
export interface InterceptContext {
  /** Emits an event on the caller's stream. */
  emit(event: string, ...args: unknown[]): void;
  /** Aborted when the call is aborted or fails. */
  readonly signal: AbortSignal;
  /** Whether `next(options)` could send the whole upload (again). */
  canReplay(options: { payload?: Payload | null }): boolean;
}

interface Part {
  readonly destroyed?: boolean;
  destroy(error?: Error): unknown;
}

const ALL_SENT = Promise.resolve(true);

/** The work behind one stream: what it has opened, and its upload. */
export class Call implements InterceptContext {
  readonly stream: CallStream;
  /** Undefined when nothing may be written to the stream. */
  written: WrittenUpload | undefined;
  /** Set if a plugin has wrapped this call in another, whose upload this one then sends. */
  outer: Call | undefined;
  /** Hears of every event on the stream. */
  onEvent: ((event: string | symbol, args: unknown[]) => void) | undefined;
  lastRequest: ClientRequest | undefined;
  /** Whether the latest upload went out whole. Undefined until one starts. */
  sending: Promise<boolean> | undefined;
  /** Called whenever the stream asks for more of the body. */
  onRead: (() => void) | undefined;
  /** How many of the listeners for `request` are ours, and only look. */
  requestWatchers = 0;
  #reading: Reading | undefined;
  #parts: Part[] = [];
  #controller: AbortController | undefined;
  #closed = false;
  #reason: Error | undefined;

  constructor(stream: CallStream) {
    this.stream = stream;
  }

  emit(event: string, ...args: unknown[]): void {
    callSafely(
      () => this.stream.emit(event, ...args),
      (error) => this.stream.destroy(error),
    );
  }

  get signal(): AbortSignal {
    // Made on demand, since it costs Node more than the rest of a call's set-up.
    this.#controller ??= new AbortController();
    if (this.#closed) this.#abortSignal();
    return this.#controller.signal;
  }

  canReplay({ payload }: { payload?: Payload | null }): boolean {
    return (payload === undefined ? this.upload() : payload)?.replayable ?? true;
  }

  /** The body of a hop with these options. `sealing` is set just before it is sent, and may end a written one. */
  payloadFor(options: ParsedOptions, sealing?: boolean): Payload | undefined {
    if (options.payload !== undefined) return options.payload ?? undefined;
    const written = this.upload();
    if (sealing) written?.seal(options);
    return written;
  }

  /** The upload is that of the outermost call, unless something has been written to an inner one. */
  upload(): WrittenUpload | undefined {
    return (this.written && !this.written.touched && this.outer?.upload()) || this.written;
  }

  /** Tells this request and the later ones. The first word stands: `sse` says `feed` before its parser says `lines`. */
  readAs(reading?: Reading): void {
    this.#reading ??= reading;
    if (this.#reading) (this.lastRequest as ReadingListener | undefined)?.readAs?.(this.#reading);
  }

  noteUpload(whole = ALL_SENT): void {
    this.sending = whole;
    this.outer?.noteUpload(whole);
  }

  get wantsUploadProgress(): boolean {
    return this.stream.listenerCount('uploadProgress') > 0 || Boolean(this.outer?.wantsUploadProgress);
  }

  /** Whether somebody listens for `request`, and so could still add a header to it. */
  get mayChangeRequest(): boolean {
    return this.stream.listenerCount('request') > this.requestWatchers || Boolean(this.outer);
  }

  reportUpload(progress: Progress): void {
    this.emit('uploadProgress', progress);
    this.outer?.reportUpload(progress);
  }

  /** Calls back when the caller's response has arrived or failed and the upload is over, whether or not anyone reads. */
  onceOver(listener: () => void): void {
    this.stream.once('response', (response: HyperquextResponse) =>
      onceReceived(response, () => (this.sending ? void this.sending.then(listener) : listener())),
    );
  }

  /** Destroys the part when the call closes. */
  own(part: Part): void {
    if (this.#closed) return void part.destroy(this.#reason);
    if (this.#parts.length > 7) this.#parts = this.#parts.filter(({ destroyed }) => !destroyed);
    this.#parts.push(part);
  }

  close(reason: Error | undefined): void {
    this.#closed = true;
    this.#reason = reason;
    this.#abortSignal();
    for (const part of this.#parts.splice(0)) part.destroy(reason);
  }

  #abortSignal(): void {
    if (!this.stream.readableEnded) this.#controller?.abort(this.#reason ?? aborted());
  }
}
