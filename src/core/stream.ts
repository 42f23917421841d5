import { alreadySent } from '../platform/transport/base-request.js';
import { closedEarly, HyperquextError } from '../platform/error.js';
import { Buffer, Duplex, loopOver, nextTick, type Readable } from '../platform/index.js';
import { clampDelay } from '../platform/util/timers.js';
import type { ClientRequest, HeaderValue } from '../platform/transport/types.js';
import { Call, CALL, setCall, type CallStream } from './call.js';
import { asError, ignore, nameRequest, sayNobodyListens } from './errors.js';
import { extensionPoints } from './extension-points.js';
import { putHeader } from './request/headers.js';
import { locate } from './request/location.js';
import type { ParsedOptions } from './request/options.js';
import { collectBytes, collectJson, collectText, whenResponse } from './response/collect.js';
import { ResponseRelay } from './response/relay.js';
import type { Callback, HyperquextResponse, RequestMembers, RequestProxy, StandardSchema } from './types.js';
import { WrittenUpload } from './upload/written.js';

type Done = (error?: Error | null) => void;
type RequestSetting = (request: ClientRequest) => unknown;

const READ_ONLY = { writable: false } as object;

/** The stream that the caller holds. Whoever drives it emits `request` and `finalRequest` on it. */
export class ProxyStream extends Duplex implements CallStream {
  reqopts: ParsedOptions;
  finalRequest: ClientRequest | undefined = undefined;
  res: HyperquextResponse | undefined = undefined;
  /** Set when it is too late to change the request. */
  sent = false;
  readonly call: Call = new Call(this);
  #relay: ResponseRelay | undefined;
  #wantsData = false;
  #settings: RequestSetting[] | undefined;
  #failure: Error | undefined;
  #hasEmittedError = false;

  constructor(options: ParsedOptions, callback?: Callback, open = takesWrites(options)) {
    super(open ? undefined : READ_ONLY);
    this.reqopts = options;
    if (open) this.call.written = new WrittenUpload(this, options.maxReplayBytes);
    if (callback) {
      const self = this as unknown as RequestProxy;
      this.on('error', callback).on('response', (response: HyperquextResponse) =>
        callback.call(self, null, response),
      );
    }
  }

  get [CALL](): Call {
    return this.call;
  }

  /** Node takes a stream with `setHeader` and `abort` for a wrapped request, and listens to its `req`. */
  get req(): this {
    return this;
  }

  get response(): HyperquextResponse | undefined {
    return this.res;
  }

  get request(): RequestMembers['request'] {
    return { ...this.reqopts, options: this.reqopts, duplex: Boolean(this.call.written) };
  }

  setHeader(name: string, value: HeaderValue): this {
    if (this.sent) throw alreadySent();
    putHeader(this.reqopts.headers, name, value);
    return this;
  }

  setLocation(uri: string | URL): this {
    if (this.sent) throw alreadySent();
    this.reqopts.uri = String(uri);
    locate(this.reqopts);
    return this;
  }

  abort(): this {
    // This is also how Node's pipeline passes on a source's failure, without the error.
    return this.destroy(this.call.written?.source?.errored ?? undefined);
  }

  setTimeout(milliseconds: number, listener?: () => void): this {
    const notify = (): void => {
      listener?.call(this);
      if (!this.call.outer) this.emit('timeout');
    };
    return this.#applyToEveryRequest((request) => request.setTimeout(clampDelay(milliseconds), notify));
  }

  setNoDelay(noDelay?: boolean): this {
    return this.#applyToEveryRequest((request) => request.setNoDelay(noDelay));
  }

  setSocketKeepAlive(enable?: boolean, initialDelay?: number): this {
    return this.#applyToEveryRequest((request) => request.setSocketKeepAlive(enable, initialDelay));
  }

  whenResponse(): Promise<HyperquextResponse> {
    return whenResponse(this);
  }

  bytes(): Promise<Uint8Array<ArrayBuffer>> {
    return collectBytes(this);
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    return (await this.bytes()).buffer;
  }

  async blob(): Promise<Blob> {
    return new Blob([await this.bytes()], { type: this.res!.headers['content-type'] ?? '' });
  }

  text(): Promise<string> {
    return collectText(this);
  }

  json<Output = unknown>(schema?: StandardSchema<Output>): Promise<Output> {
    return collectJson(this, schema);
  }

  override emit(event: string | symbol, ...args: unknown[]): boolean {
    switch (event) {
      case 'error':
        return this.#emitError(args[0]);
      case 'finalRequest':
        return this.#emitFinalRequest(args[0] as ClientRequest);
      case 'request':
        this.onRequest(args[0] as ClientRequest);
        break;
      case 'pipe':
        this.call.written?.follow(args[0] as InstanceType<typeof Readable>);
        break;
      case 'end':
        if (this.call.written) nextTick(() => this.#settleUpload(this.call.written!));
    }
    const hadListeners = super.emit(event, ...args);
    this.call.onEvent?.(event, args);
    return hadListeners;
  }

  override end(chunk?: unknown, encoding?: unknown, finished?: unknown): this {
    const { written } = this.call;
    const callback = [chunk, encoding, finished].find((argument) => typeof argument === 'function') as
      Done | undefined;
    const data = chunk && chunk !== callback && (chunk as Uint8Array).length !== 0 ? chunk : undefined;
    if (!data && (!written || written.ended || this.destroyed)) {
      if (callback) nextTick(callback);
      return this;
    }
    if (written) written.ended = true;
    return super.end(data, (typeof encoding === 'string' ? encoding : undefined) as BufferEncoding, callback);
  }

  /**
   * When a destination is destroyed, Node only unpipes it, which would leave the connection open and
   * unread.
   */
  override unpipe(sink?: NodeJS.WritableStream): this {
    nextTick(() => {
      const isSinkDestroyed = (sink as { destroyed?: boolean } | undefined)?.destroyed;
      if (isSinkDestroyed && !this.listenerCount('data') && !this.readableEnded) this.destroy();
    });
    return super.unpipe(sink);
  }

  override [Symbol.asyncIterator]() {
    const { written } = this.call;
    if (!written) return super[Symbol.asyncIterator]();
    return loopOver(this, (reachedEnd) => (reachedEnd && written.endsByItself) || this.abort());
  }

  override _read(): void {
    this.#wantsData = true;
    this.call.onRead?.();
    this.#relay?.pull();
  }

  override _write(chunk: Uint8Array, _encoding: string, done: Done): void {
    this.call.written!.accept(chunk, done);
  }

  override _writev(writes: { chunk: Uint8Array }[], done: Done): void {
    this.call.written!.accept(Buffer.concat(writes.map(({ chunk }) => chunk)), done);
  }

  override _final(done: Done): void {
    const { written, sending } = this.call;
    written?.finish();
    // Once the response has ended, `finish` destroys the stream, which must not overtake the end of the upload.
    if (sending && this.res && this.res.statusCode < 300) void sending.then(() => done());
    else done();
  }

  override _destroy(error: (Error & { code?: string }) | null, done: Done): void {
    const { call, reqopts } = this;
    if (error?.message === 'write after end') {
      error.code = 'ERR_STREAM_WRITE_AFTER_END';
      error.message = 'data was written after the upload had ended (duplex: true keeps one open)';
      nameRequest(error, reqopts);
    } else if (error instanceof HyperquextError) nameRequest(error, reqopts);
    this.#failure = error ?? undefined;
    call.close(this.#failure);
    if (!this.res?.readableEnded) this.res?.destroy(this.#failure);
    if (!call.outer) reqopts.payload?.close?.();
    done(error);
    if (this.writableLength) call.written!.release(error ?? closedEarly());
  }

  protected onRequest(request: ClientRequest): void {
    this.sent = true;
    this.call.lastRequest = request;
    setCall(request, this.call);
    this.call.readAs();
    if (this.#settings) for (const apply of this.#settings) apply(request);
  }

  protected onResponse(response: HyperquextResponse): void {
    if (this.destroyed) return void response.on('error', ignore).destroy();
    this.res = response;
    // The relay is attached before the event, since a listener may start reading the response at once.
    const broken = response.destroyed;
    if (!broken) this.#relay = new ResponseRelay(response, this);
    this.emit('response', response);
    this.#relay ??= new ResponseRelay(response, this);
    if (this.#wantsData) this.#relay.pull();
    else this.#relay.reportIfHeard();
  }

  #applyToEveryRequest(setting: RequestSetting): this {
    (this.#settings ??= []).push(setting);
    if (this.call.lastRequest) setting(this.call.lastRequest);
    return this;
  }

  /**
   * Plugins may fail the stream by emitting `error` on it. The caller must still see one error, and then
   * `close`.
   */
  #emitError(error: unknown): boolean {
    if (!this.destroyed) {
      this.destroy(asError(error));
      return true;
    }
    // The hyperquest-timeout package destroys a request first, and emits its error afterwards.
    const explainsDestroy = !this.#failure && !this.readableEnded && this.listenerCount('error') > 0;
    if (!error || this.#hasEmittedError || (error !== this.#failure && !explainsDestroy)) return false;
    this.#hasEmittedError = true;
    if (!this.listenerCount('error')) sayNobodyListens(error as Error);
    return super.emit('error', error);
  }

  #emitFinalRequest(request: ClientRequest): boolean {
    if (this.finalRequest) return false;
    const answered = Boolean(request.res);
    const respond = (): void => {
      this.finalRequest = extensionPoints.settleResponse(this.finalRequest!);
      this.onResponse(this.finalRequest.res as HyperquextResponse);
    };
    this.finalRequest = answered ? extensionPoints.settleResponse(request) : request;
    if (!answered)
      request.prependOnceListener('response', () => extensionPoints.scheduleResponse(request, respond));
    const hadListeners = !this.destroyed && super.emit('finalRequest', this.finalRequest);
    if (answered) respond();
    return hadListeners;
  }

  /** Called once the response has been read, so that an unfinished upload does not keep the stream open. */
  #settleUpload(written: WrittenUpload): void {
    const { sending } = this.call;
    if (!written.touched) this.end();
    else if (sending) {
      void sending.then((wasSentInFull) => {
        if (!wasSentInFull) this.destroy();
      });
    } else written.discard();
  }
}

function takesWrites({ method, duplex, payload }: ParsedOptions): boolean {
  return !payload && (Boolean(duplex) || (method !== 'GET' && method !== 'HEAD'));
}
