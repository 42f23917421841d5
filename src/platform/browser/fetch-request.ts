import type { Written } from '../transport/base-request.js';
import { unsupported } from '../error.js';
import type { IncomingMessage, TransportOptions } from '../transport/types.js';
import { BrowserRequest, type UploadBody } from './browser-request.js';
import { Buffer } from './buffer.js';

export class FetchRequest extends BrowserRequest {
  readonly #controller = new AbortController();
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
    this.#controller.abort();
  }

  protected async send(headers: [string, string][], body: UploadBody): Promise<void> {
    const { credentials, withCredentials, redirect, fetchInit } = this.options;
    const response = await fetch(this.url, {
      method: this.method,
      headers,
      body,
      redirect,
      credentials: credentials ?? (withCredentials ? 'include' : undefined),
      signal: this.#controller.signal,
      duplex: 'half',
      ...fetchInit,
    } as RequestInit);
    if (this.destroyed) return;
    this.reportWholeUpload();

    let wake: (() => void) | undefined;
    let wanted: boolean;
    this.answer(response, [...response.headers].flat(), () => {
      wanted = true;
      wake?.();
    });
    // React Native's Response has no `body`, and gives its bytes only all at once.
    if (response.body === undefined) return this.completeWith(await response.arrayBuffer());
    const reader = response.body?.getReader();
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
