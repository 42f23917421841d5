import type { Written } from '../transport/base-request.js';
import { unsupported } from '../error.js';
import type { IncomingMessage, TransportOptions } from '../transport/types.js';
import { BrowserRequest, type UploadBody } from './browser-request.js';
import { Buffer } from './buffer.js';

/** `createFetch` names the fetch to call, since it may itself have become the global one. */
interface FetchOptions extends TransportOptions {
  sendBy?: (url: string, init: RequestInit, options: TransportOptions) => Promise<Response>;
}

export class FetchRequest extends BrowserRequest {
  readonly #controller = new AbortController();
  /** An opaque response may be handed on, and the browser then still needs the body that we cannot see. */
  #isOpaque = false;
  #upload: WritableStreamDefaultWriter<Uint8Array> | undefined;

  constructor(options: TransportOptions, onResponse?: (response: IncomingMessage) => void) {
    super(options, onResponse);
    if (options.streamUpload && !canStreamUploads()) throw unsupported('streamUpload');
    this.gathers = !options.streamUpload;
  }

  override write(chunk: Uint8Array | string, written?: Written): boolean {
    if (this.gathers) return super.write(chunk, written);
    if (!this.#upload) {
      const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
      this.#upload = writable.getWriter();
      this.start(readable);
    }
    // Copied, since the browser reads it later than the writer is told it was taken.
    const bytes = Buffer.from(chunk);
    this.#upload.write(bytes).then(() => {
      written?.();
      this.emit('drain');
    }, reportedByFetch);
    return false;
  }

  override end(chunk?: Uint8Array | string): void {
    if (!this.#upload) return super.end(chunk);
    if (chunk) this.write(chunk);
    this.#upload.close().catch(reportedByFetch);
  }

  protected override cancel(): void {
    if (!this.#isOpaque) this.#controller.abort();
  }

  protected async send(headers: [string, string][], body: UploadBody): Promise<void> {
    const { credentials, withCredentials, redirect, fetchInit, sendBy } = this.options as FetchOptions;
    const init = {
      method: this.method,
      headers,
      body,
      redirect,
      credentials: credentials ?? (withCredentials ? 'include' : undefined),
      signal: this.#controller.signal,
      duplex: 'half',
      ...fetchInit,
    } as RequestInit;
    const response = await (sendBy ? sendBy(this.url, init, this.options) : fetch(this.url, init));
    // A Request that `sendBy` passes on as it is does not carry our signal.
    if (this.destroyed) return response.body?.cancel();
    this.#isOpaque = !response.status;
    this.reportWholeUpload();

    let wake: (() => void) | undefined;
    let wanted: boolean;
    this.answer(response, [...response.headers].flat(), () => {
      wanted = true;
      wake?.();
    });
    if (this.#isOpaque) return this.completeWith(new ArrayBuffer(0));
    // React Native's Response has no `body`, and gives its bytes only all at once.
    if (response.body === undefined) return this.completeWith(await response.arrayBuffer());
    const reader = response.body?.getReader();
    this.#controller.signal.onabort = () => void reader?.cancel().catch(reportedByFetch);
    for (;;) {
      const part = (await reader?.read())?.value;
      if (this.destroyed) return;
      if (!part) break;
      wanted = false;
      const room = !part.length || this.receive(Buffer.from(part.buffer, part.byteOffset, part.length));
      if (!room && !wanted) await new Promise<void>((resolve) => (wake = resolve));
    }
    this.complete();
  }
}

function reportedByFetch(): void {}

/** A browser that cannot stream an upload would send the text "[object ReadableStream]". */
function canStreamUploads(): boolean {
  // Outside a page, fetch can always stream. In a page, a fetch that never reads `duplex` cannot.
  let mayStream = !globalThis.location;
  const init = {
    method: 'POST',
    body: new ReadableStream(),
    get duplex() {
      mayStream = true;
      return 'half';
    },
  };
  try {
    return !new Request('http://localhost', init).headers.has('content-type') && mayStream;
  } catch {
    return false;
  }
}
