import { callOf, setCall, type Call, type CallStream } from '../core/call.js';
import { ignore, invalid } from '../core/errors.js';
import { parseOptions } from '../core/request/arguments.js';
import type { RequestOptions } from '../core/request/options.js';
import { watchCall } from '../core/watch-call.js';
import { ProxyStream } from '../core/stream.js';
import type { Callback, HyperquextResponse, RequestProxy } from '../core/types.js';
import { upload } from '../core/upload/pump.js';
import type { ClientRequest, HeaderValue, RequestHeaders } from '../platform/transport/types.js';
import { noteSibling } from './siblings.js';

/**
 * The proxy of a plugin written to the original protocol. The plugin passes on only events, so the
 * proxy finds the ones it wraps by itself, to give them its upload and to fail and close with them.
 */
export class PluginProxy extends ProxyStream {
  readonly #hasOwnOptions: boolean;
  readonly #wrapped: CallStream[] = [];
  /** Headers that were set before any wrapped proxy was known. */
  readonly #lateHeaders: RequestHeaders = {};
  #firstOrigin: string | undefined;

  constructor(options: RequestOptions | undefined, callback: Callback | undefined) {
    super(parseOptions(undefined, options), callback, options ? undefined : true);
    this.#hasOwnOptions = Boolean(options);
    watchCall(this);
  }

  enclose(inner: CallStream): void {
    if (inner.call.outer || inner.call === this.call) return;
    inner.call.outer = this.call;
    if (!this.sent) this.#wrapped.push(inner);
    this.call.own(inner);
    inner.on('error', (error) => {
      // A plugin that made this proxy without options has given the caller's callback to the inner one, so
      // the error is already handled.
      if (!this.#hasOwnOptions && inner.listenerCount('error') > 1) this.on('error', ignore);
      this.destroy(error);
    });
  }

  override setHeader(name: string, value: HeaderValue): this {
    super.setHeader(name, value);
    for (const inner of this.#wrapped) inner.setHeader(name, value);
    if (!this.#wrapped.length) this.#lateHeaders[name] = value;
    return this;
  }

  override setLocation(uri: string | URL): this {
    for (const inner of this.#wrapped) inner.setLocation(uri);
    return super.setLocation(uri);
  }

  override emit(event: string | symbol, ...args: unknown[]): boolean {
    if (event === 'finalRequest' && !this.finalRequest) this.#onFinalRequest(args[0] as ClientRequest);
    return super.emit(event, ...args);
  }

  protected override onRequest(request: ClientRequest): void {
    const inner = callOf(request);
    if (inner) this.#adopt(inner);
    else this.call.own(request.on('error', (error: Error) => this.destroy(error)));

    // A header set by hand may be a credential, so it stays with the first origin.
    const origin = String(request.getHeader('host'));
    if ((this.#firstOrigin ??= origin) === origin) {
      for (const name in this.#lateHeaders) request.setHeader(name, this.#lateHeaders[name]!);
    }
    super.onRequest(request);
    if (!inner) setCall(request, undefined);
  }

  protected override onResponse(response: HyperquextResponse): void {
    response.request = { ...this.reqopts, ...response.request };
    super.onResponse(response);
  }

  #adopt(inner: Call): void {
    this.enclose(inner.stream);
    if (this.#hasOwnOptions || this.sent) return;
    this.reqopts = inner.stream.reqopts;
    if (inner.written) return;
    if (this.call.written!.size) this.destroy(invalid('data was written to a request that takes none'));
    else this.end();
  }

  /** A plugin that makes its own ClientRequest leaves the upload to the proxy. */
  #onFinalRequest(request: ClientRequest & { writableEnded?: boolean }): void {
    const inner = callOf(request);
    // Once a request has been announced, its call may be this one or one further out.
    if (inner) {
      if (!this.sent) this.#adopt(inner);
      return;
    }
    const payload = this.call.payloadFor(this.reqopts, true);
    if (!payload || request.res || request.writableEnded) return;
    const uploadFailed = (error: unknown): unknown => this.destroy(error as Error);
    const sending = upload(request, payload, { uploading: ignore, uploaded: ignore, uploadFailed });
    request.on('close', () => sending?.stop());
    this.call.noteUpload(sending?.whole);
  }
}

/** Makes the stream for a decorator to return. Emit `request` and `finalRequest` on it. */
export function createRequestProxy(options?: RequestOptions, callback?: Callback): RequestProxy {
  return noteSibling(options, new PluginProxy(options, callback));
}
