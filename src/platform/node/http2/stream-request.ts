import { constants, type ClientHttp2Stream } from 'node:http2';
import { addAbortSignal } from 'node:stream';
import { copyOfError, cutShort, HyperquextError, refused } from '../../error.js';
import { BaseRequest, originOf, type Written } from '../../transport/base-request.js';
import { Message } from '../../transport/message.js';
import type { IncomingMessage, TransportOptions } from '../../transport/types.js';
import { afterReading, nextTick } from '../host.js';
import { afterDelivery } from './delivery.js';
import { fieldsOf, toHttp2Headers } from './headers.js';
import type { Session } from './session.js';
import { watchStream } from './stream-events.js';

type Failure = Error & { code?: string };

const NO_BODY = { read() {}, destroy() {} };
/** A GOAWAY with this id only warns of the real one. */
const ANY_STREAM = 2 ** 31 - 1;
/** Each stream on the way to the reader takes a tick after a push, and frames that are pushed together share it. */
const FRAMES_AT_ONCE = 16;

/** A ClientRequest that is one stream of an HTTP/2 session. */
export class StreamRequest extends BaseRequest {
  reusedSocket = true;
  writableEnded = false;
  readonly canContinue = true;
  readonly #session: Session;
  readonly #authority: string;
  #stream: ClientHttp2Stream | undefined;
  /** What has come of the body in this turn, or before the head was announced. */
  readonly #frames: Buffer[] = [];
  #rawTrailers: string[] | undefined;
  /** Whether the server has ended its side with END_STREAM. */
  #isWhole = false;
  #failure: Failure | undefined;
  #headWasNotSent = false;
  #hadInterimHead = false;
  /** Whether the stream is over, and its room on the session given back. */
  #isReleased = false;

  constructor(session: Session, options: TransportOptions, onResponse?: (response: IncomingMessage) => void) {
    super(options, onResponse);
    this.#session = session;
    this.#authority = originOf(options).slice('https://'.length).replace(/:443$/, '');
    session.reserve();
    this.on('timedOut', () => session.checkAlive());
  }

  get writableFinished(): boolean {
    return Boolean(this.#stream?.writableFinished);
  }

  override flushHeaders(): void {
    this.#open(false);
  }

  override write(chunk: Uint8Array | string, written?: Written): boolean {
    const stream = this.#open(false);
    this.idleNotice?.refresh();
    // A server that wants no more closes the stream. That shows as the request's `close`, and is no error of the write.
    return stream?.writable ? stream.write(chunk, (error) => error ?? written?.()) : false;
  }

  override end(chunk?: Uint8Array | string): void {
    if (this.writableEnded) return;
    this.writableEnded = true;
    const isEmpty = !chunk?.length && !this.headersSent;
    // As in HTTP/1.1, where some servers answer 411 without it.
    if (isEmpty && /^(POST|PUT|PATCH)$/.test(this.method)) this.setHeader('Content-Length', 0);
    const stream = this.#open(isEmpty);
    if (stream?.writable) stream.end(chunk);
  }

  override destroy(error?: Error): this {
    if (this.destroyed) return this;
    super.destroy(error);
    const stream = this.#stream;
    if (stream?.closed) stream.destroy();
    // `close` would first end the upload, and the server could take it for whole. An abort only resets.
    else if (stream && !stream.destroyed) addAbortSignal(AbortSignal.abort(), stream);
    this.#release();
    return this;
  }

  #release(): void {
    if (this.#isReleased) return;
    this.#isReleased = true;
    this.#session.release();
  }

  #open(endStream: boolean): ClientHttp2Stream | undefined {
    if (this.headersSent || this.destroyed) return this.#stream;
    this.headersSent = true;
    try {
      this.#stream = this.#session.open(
        toHttp2Headers(this.method, this.#authority, this.path, this.fields),
        endStream,
      );
      if (this.#stream) this.#listenTo(this.#stream);
      else this.destroy(refused(false));
    } catch (error) {
      this.destroy(error as Error);
    }
    return this.#stream;
  }

  #listenTo(stream: ClientHttp2Stream): void {
    watchStream(stream, {
      interimHead: (statusCode, raw) => this.#onInterimHead(statusCode, raw),
      head: (statusCode, raw) => this.#onHead(statusCode, raw),
      data: (chunk) => this.#onData(chunk),
      trailers: (raw) => this.#admits(raw) && (this.#rawTrailers = fieldsOf(raw)),
      whole: () => this.#onEndStream(stream),
      drain: () => this.emit('drain'),
      frameNotSent: () => (this.#headWasNotSent = !this.message),
      error: (error) => (this.#failure = error),
      over: () => this.#onClose(stream),
    });
  }

  #onInterimHead(statusCode: number, raw: string[]): void {
    this.#hadInterimHead = true;
    if (!this.#admits(raw)) return;
    if (statusCode === 100) this.emit('continue');
    this.emit('information', new Message(statusCode, '', fieldsOf(raw), NO_BODY));
  }

  /** Fails the request if the fields are too large. */
  #admits(raw: string[]): boolean {
    if (!this.#session.allowsHead(raw))
      this.destroy(
        new HyperquextError('HPE_HEADER_OVERFLOW', 'the response head is larger than maxHeaderSize'),
      );
    return !this.destroyed;
  }

  #onHead(statusCode: number, raw: string[]): void {
    if (!this.#admits(raw)) return;
    const message = new Message(statusCode, '', fieldsOf(raw), {
      read: () => this.#stream!.resume(),
      // An upload may go on beside a response that has been read to its end.
      destroy: () => message.complete || this.destroy(),
    });
    message.httpVersion = '2.0';
    this.respond(message);
    this.#passFramesOn();
  }

  #onData(chunk: Buffer): void {
    const count = this.#frames.push(chunk);
    if (count >= FRAMES_AT_ONCE) this.#passFramesOn();
    else if (count === 1 && this.message) afterReading(() => this.#passFramesOn());
  }

  #passFramesOn(): void {
    if (!this.message) return;
    for (const chunk of this.#frames.splice(0))
      if (!this.destroyed && !this.receive(chunk) && !this.#isWhole) this.#stream!.pause();
  }

  #onEndStream(stream: ClientHttp2Stream): void {
    this.#isWhole = true;
    // Node drops what a stream has buffered when its connection closes. Each read emits `data`.
    while (stream.readableLength && stream.read() !== null);
    stream.resume();
    // The events for the head and the trailers are already queued.
    nextTick(() => {
      this.#passFramesOn();
      if (this.destroyed || !this.message) return;
      this.message.finish({ rawTrailers: this.#rawTrailers });
      if (this.message.statusCode >= 300 && !stream.writableFinished) this.destroy();
      else if (stream.closed) this.destroy();
    });
  }

  #onClose(stream: ClientHttp2Stream): void {
    if (this.#isReleased) return;
    if (this.message?.complete) this.destroy();
    else if (this.message) this.#onBodyCut(stream, this.message);
    else this.#onUnanswered(stream);
  }

  #onBodyCut(stream: ClientHttp2Stream, message: Message): void {
    const error = this.#explain(stream);
    this.#release();
    // A destroyed stream emits no more of what it has buffered, but it can still be read.
    stream.removeAllListeners('data');
    for (let chunk; (chunk = stream.read() as Buffer | null);) this.#onData(chunk);
    this.#passFramesOn();
    afterDelivery(message, () => this.destroy(error));
  }

  #onUnanswered(stream: ClientHttp2Stream): void {
    const session = this.#session;
    const isPastGoaway = stream.id! > session.lastStreamTaken;
    // Node gives the code of a GOAWAY to every stream, and that says nothing of this one.
    const resetCode = stream.rstCode === session.goawayCode ? undefined : stream.rstCode;
    const needsHttp1 = resetCode === constants.NGHTTP2_HTTP_1_1_REQUIRED;
    if (needsHttp1) session.requireHttp1();
    // A server that refuses may be closing, and a request sent into that close could not be sent again.
    if (resetCode === constants.NGHTTP2_REFUSED_STREAM) session.checkAlive();
    const wasRefused =
      isPastGoaway || needsHttp1 || this.#headWasNotSent || resetCode === constants.NGHTTP2_REFUSED_STREAM;
    if (wasRefused && !this.#hadInterimHead)
      return void this.destroy(refused(isPastGoaway && session.lastStreamTaken > 0));
    const wasTaken = this.#hadInterimHead || session.lastStreamTaken < ANY_STREAM;
    // The hop takes a failure on a reused connection for a stale one, which a reset of one stream is not.
    this.reusedSocket = session.isLost && !wasTaken;
    this.destroy(this.#explain(stream));
  }

  #explain({ rstCode }: ClientHttp2Stream): Error {
    const failure: Failure | undefined = this.#failure ?? this.#session.failure;
    // An error of the socket is shared by every stream on it.
    if (failure && !failure.code?.startsWith('ERR_HTTP2_')) return copyOfError(failure);
    if (this.#session.isLost) return cutShort(failure);
    return new HyperquextError(
      'ECONNRESET',
      `the stream was reset with HTTP/2 code ${rstCode} before the response was whole`,
      { cause: failure },
    );
  }
}
