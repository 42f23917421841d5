import { AsyncResource } from 'node:async_hooks';
import { isUtf8 } from 'node:buffer';
import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import { BaseRequest, originOf, type Written } from '../../transport/base-request.js';
import { cutShort, unsupported } from '../../error.js';
import { Message } from '../../transport/message.js';
import { hasNoBody } from '../../transport/statuses.js';
import type { IncomingMessage } from '../../transport/types.js';
import { connectionOptions, MAX_HEADER_SIZE, type ConnectionOptions } from '../connect/options.js';
import { fromDispatcher, isLenient } from '../explain.js';
import { afterReading } from '../host.js';
import { optionOnlyForNodeHttp } from '../http1/only-options.js';
import { overflow, transferCodingFault } from '../http1/wire/framing.js';
import { expectResponse, wasReset } from '../http1/wire/response-filter.js';
import { Pool, type Connection } from './pool.js';
import { findSocket, whenQueued } from './diagnostics.js';
import { translate, uploadCut } from './errors.js';
import { handlerFor, type ExchangeListener } from './handlers.js';

type HopOptions = ConnectionOptions & { payload?: unknown };

export type Route = Pool | Pick<Dispatcher, 'dispatch'>;

/** A ClientRequest that sends by undici's `dispatch`. */
export class UndiciRequest extends BaseRequest implements ExchangeListener {
  reusedSocket: boolean | undefined;
  /** undici's mocks match a body only if it comes in one piece, and as text. */
  takesWholeBody: boolean | undefined;
  /** undici calls back in the async context of whoever opened the connection. */
  readonly #context = new AsyncResource('hyperquext.undici');
  readonly #origin: string;
  readonly #keepAlive: boolean;
  readonly #dispatcher: Pick<Dispatcher, 'dispatch'>;
  readonly #maxHeaderSize: number;
  #connection: Connection | undefined;
  #socket: Socket | undefined;
  readonly #lenient: boolean;
  #repairedHeaders: string[] | undefined;
  #abort: (() => void) | undefined;
  #writes: [Uint8Array | string, Written | undefined][] | undefined;
  #wakeUpload: (() => void) | undefined;
  #tunings: ((socket: Socket) => unknown)[] | undefined;
  #received = 0;
  #interimSize = 0;
  /** An open duplex stream may well be left unfinished, while a `body` is meant to go out whole. */
  readonly #hasFixedUpload: boolean;
  writableEnded = false;

  constructor(route: Route, options: HopOptions, onResponse?: (response: IncomingMessage) => void) {
    super(options, onResponse);
    this.#origin = originOf(options);
    this.#keepAlive = options.keepAlive !== false;
    this.#maxHeaderSize = options.maxHeaderSize ?? MAX_HEADER_SIZE;
    this.#lenient = isLenient(options);
    this.#hasFixedUpload = Boolean(options.payload);
    const shaping = connectionOptions(options);
    const refused =
      optionOnlyForNodeHttp(options) ??
      (route instanceof Pool ? undefined : shaping && `${Object.keys(shaping)[0]} beside a dispatcher`);
    if (refused) throw unsupported(refused.replace('tunnel', 'proxy'));
    if (!(route instanceof Pool)) {
      this.#dispatcher = route;
      this.takesWholeBody = route.constructor?.name.startsWith('Mock');
      return;
    }
    const connection = (this.#connection = route.acquire({
      origin: this.#origin,
      host: this.getHeader('host') as string | undefined,
      options: shaping,
      keepAlive: this.#keepAlive,
      maxHeaderSize: options.maxHeaderSize,
      spare: options.spare,
    }));
    this.#dispatcher = connection.client;
    this.reusedSocket = connection.isOpen;
    if (!this.reusedSocket) connection.onStep = (step) => this.emit('connecting', step);
  }

  override write(chunk: Uint8Array | string, written?: Written): boolean {
    this.flushHeaders();
    this.#writes!.push([chunk, written]);
    this.#wakeUpload?.();
    return false;
  }

  /** Starts connecting. undici itself holds the head back until the first write. */
  override flushHeaders(): void {
    if (this.#writes) return;
    this.#writes = [];
    this.#dispatch(this.#upload());
  }

  override end(chunk?: Uint8Array | string): void {
    if (this.writableEnded) return;
    // A mock answers before `dispatch` returns.
    this.writableEnded = true;
    if (!this.#writes) this.#dispatch(this.#connection ? chunk : asTextIfItIs(chunk));
    else if (chunk) this.write(chunk);
    this.#wakeUpload?.();
  }

  override setNoDelay(noDelay?: boolean): void {
    this.#tune((socket) => socket.setNoDelay(noDelay));
  }

  override setSocketKeepAlive(enable?: boolean, initialDelay?: number): void {
    this.#tune((socket) => socket.setKeepAlive(enable, initialDelay));
  }

  onStart(abort: () => void): void {
    if (this.destroyed) return abort();
    this.#abort = abort;
    // A dispatcher may start a request over, which would repeat the bytes that have been passed on.
    if (this.message) return this.#fail(cutShort());
    if (this.#tunings) for (const tuning of this.#tunings.splice(0)) this.#tune(tuning);
    if (!this.reusedSocket) this.#context.runInAsyncScope(this.emit, this, 'connecting', 'ready');
    const connection = this.#connection;
    if (!connection) return findSocket(this.path, (socket) => (this.#socket = socket));
    expectResponse((this.#socket = connection.socket!), {
      method: this.method,
      maxHeaderSize: this.#maxHeaderSize,
      asksForCodings: this.fields.has('te'),
      hidesContinue: true,
      lenient: this.#lenient,
      onRepair: (rawHeaders) => (this.#repairedHeaders = rawHeaders),
      isUploading: () => this.#isUploading,
      takesUpgrade: () => false,
      // The pool does not take back a socket that has been ended.
      onSpoilt: () => connection.socket!.end(),
    });
  }

  onHead(
    statusCode: number,
    statusMessage: string | undefined,
    raw: () => string[],
    resume: () => void,
  ): void {
    if (this.destroyed) return;
    if (statusCode < 200) return this.#onInterim(statusCode, statusMessage ?? '', raw());
    const message = new Message(statusCode, statusMessage ?? '', this.#repairedHeaders ?? raw, {
      // Once the response is whole, `resume` belongs to whoever has the connection next.
      read: () => this.destroyed || resume(),
      destroy: () => this.destroy(),
    });
    if (this.#connection) message.httpVersion = '1.1';
    const codings =
      this.#connection || hasNoBody(this.method, statusCode)
        ? undefined
        : message.headers['transfer-encoding'];
    const fault = codings && transferCodingFault(codings, this.fields.has('te'));
    if (fault) this.#fail(fault);
    else this.#context.runInAsyncScope(this.respond, this, message);
  }

  onChunk(chunk: Buffer): boolean {
    this.#received += chunk.length;
    if (this.destroyed || !chunk.length) return true;
    // undici hands over a slice of all that it read, which a reader who keeps the chunk would keep too.
    const isSliver = chunk.length < chunk.buffer.byteLength / 64;
    return this.#context.runInAsyncScope(this.receive, this, isSliver ? Buffer.from(chunk) : chunk);
  }

  onEnd(rawTrailers: string[]): void {
    if (this.destroyed) return;
    if (this.#endedShort()) return this.#fail(cutShort());
    if (this.#cutsAcceptedUpload()) return this.#failOnceRead(uploadCut());
    this.#complete(true, rawTrailers);
  }

  onFailure(error: Error & { code?: string; socket?: { bytesRead?: number } }): void {
    this.#abort = undefined;
    // undici holds a 204 or a 304 to its Content-Length, and has given up the connection.
    const wantsAbsentBody =
      error.code === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH' &&
      this.message &&
      hasNoBody(this.method, this.message.statusCode);
    if (wantsAbsentBody && !this.destroyed) return this.#complete(false);
    if (!this.#connection) fromDispatcher.add(error);
    this.reusedSocket ??= Boolean(error.socket?.bytesRead);
    this.#fail(translate(error));
  }

  protected override cancel(): void {
    this.#leave(false);
    this.#abort?.();
  }

  /** They are counted here too, since a dispatcher's sockets have no filter. */
  #onInterim(statusCode: number, statusMessage: string, raw: string[]): void {
    this.#interimSize += `HTTP/1.1 ${statusCode}${statusMessage}${raw.join('')}`.length;
    if (this.#interimSize > this.#maxHeaderSize)
      this.#fail(overflow('interim responses', this.#maxHeaderSize));
    else this.emit('information', new Message(statusCode, statusMessage, raw, { read() {}, destroy() {} }));
  }

  #complete(keepsConnection: boolean, rawTrailers?: string[]): void {
    this.#leave(keepsConnection);
    this.#context.runInAsyncScope(this.complete, this, rawTrailers);
  }

  get #isUploading(): boolean {
    return !this.writableEnded || Boolean(this.#writes?.length);
  }

  /** undici closes a connection whose response ends before its upload, though the server may still be reading. */
  #cutsAcceptedUpload(): boolean {
    const { statusCode, headers } = this.message!;
    const staysOpen = statusCode < 300 && !/\bclose\b/i.test(headers.connection ?? '');
    return staysOpen && this.#isUploading && (this.#hasFixedUpload || Boolean(this.#repairedHeaders));
  }

  /** The reader gets the body, and then the error in place of the end. */
  #failOnceRead(error: Error): void {
    const message = this.message!;
    const failIfRead = (): unknown => message.readableLength || afterReading(() => this.#fail(error));
    this.#abort = undefined;
    this.#leave(false);
    message.prependListener('data', failIfRead);
    failIfRead();
  }

  #fail(error: Error): void {
    this.#context.runInAsyncScope(this.destroy, this, error);
  }

  /** undici takes a reset under a body of no stated length for its end, and a dispatcher may end one early. */
  #endedShort(): boolean {
    const message = this.message!;
    const socket = this.#socket;
    if (hasNoBody(this.method, message.statusCode)) return false;
    if (this.#connection && socket && !socket.errored) return false;
    const { 'content-length': length, 'transfer-encoding': codings = '' } = message.headers;
    if (length !== undefined || /chunked/i.test(codings)) return this.#received < Number(length);
    return Boolean(socket && (socket.errored || (socket.readableEnded && wasReset(socket))));
  }

  #leave(whole: boolean): void {
    this.#connection?.release(whole && (this.writableEnded || !this.#writes));
    this.#connection = undefined;
    this.#wakeUpload?.();
  }

  #tune(tuning: (socket: Socket) => unknown): void {
    if (!this.#abort) (this.#tunings ??= []).push(tuning);
    else if (this.#connection) tuning(this.#connection.socket!);
  }

  #dispatch(body: Uint8Array | string | AsyncIterable<Uint8Array | string> | undefined): void {
    if (this.destroyed) return;
    this.headersSent = true;
    // An object of strings is the one form that all of undici's interceptors take.
    const headers: Record<string, string | string[]> = {};
    for (const [key, [name, value]] of this.fields) {
      // undici frames the message itself, and refuses to be told how.
      if (key === 'transfer-encoding' || key === 'keep-alive') continue;
      if (!Array.isArray(value)) headers[name] = String(value);
      else headers[name] = key === 'cookie' ? value.join('; ') : value.map(String);
    }
    const { method, path } = this;
    const options = {
      origin: this.#origin,
      method,
      path,
      headers,
      body,
      reset: this.#keepAlive ? undefined : true,
    };
    const ownClient = Boolean(this.#connection);
    if (!ownClient) whenQueued(() => this.#abort ?? this.message ?? this.emit('connecting', 'queued'));
    this.#dispatcher.dispatch(options as Dispatcher.DispatchOptions, handlerFor(this, ownClient));
  }

  async *#upload(): AsyncGenerator<Uint8Array | string> {
    for (;;) {
      // Ending here would make a cut upload look whole.
      if (this.destroyed) throw new Error('the request was destroyed');
      const [chunk, written] = this.#writes!.shift() ?? [];
      if (chunk !== undefined) {
        yield chunk;
        this.idleNotice?.refresh();
        written?.();
        if (!this.#writes!.length) this.emit('drain');
      } else if (this.writableEnded) return;
      else await new Promise<void>((resolve) => (this.#wakeUpload = resolve));
    }
  }
}

/** The same bytes go out either way, and a dispatcher's mocks and interceptors expect text. */
function asTextIfItIs(body: Uint8Array | string | undefined): Uint8Array | string | undefined {
  return Buffer.isBuffer(body) && isUtf8(body) ? body.toString() : body;
}
