import { BaseRequest, originOf, type Written } from '../transport/base-request.js';
import { HyperquextError, MAX_COLLECTED_BYTES, tooLarge, unsupported } from '../error.js';
import { Message } from '../transport/message.js';
import { hasNullBody } from '../transport/statuses.js';
import { nextTick } from '../streams.js';
import type { IncomingMessage, Reading, TransportOptions } from '../transport/types.js';
import { Buffer } from './buffer.js';
import { isLocalUrl } from './url.js';

// Sending the request without one of these could send it to the wrong place or as the wrong party.
const UNSAFE_TO_IGNORE =
  /^(proxy|ca|cert|key|pfx|crl|secureContext|checkServerIdentity|socketPath|localAddress|lookup|createConnection|pathAsIs|allowAddress)$/;

// The browser frames the message itself.
const FRAMING = /^(content-length|transfer-encoding|connection|keep-alive|accept-encoding|expect)$/;

/** Above this, Chromium sends a Blob without holding the page up. */
const LARGE_UPLOAD = 1024 * 1024;

export type UploadBody = Uint8Array | Blob | FormData | ReadableStream | null;

/** React Native's fetch does not. A test's stand-in for fetch may come without a Response class. */
export function fetchStreams(): boolean {
  return !globalThis.Response || 'body' in Response.prototype;
}

/** What fetch and XHR share: the upload is gathered, and sent at `end()`. */
export abstract class BrowserRequest extends BaseRequest {
  /** True while written bytes are only buffered, so they must not be reported as upload progress. */
  gathers = true;
  protected readonly options: TransportOptions;
  protected readonly url: string;
  #parts: Uint8Array[] = [];
  #gathered = 0;
  /** How many bytes of the body have come. */
  protected loaded = 0;
  /** How many must come, if the page can know. */
  #bytesExpected = 0;

  constructor(options: TransportOptions, onResponse?: (response: IncomingMessage) => void) {
    super(options, onResponse);
    for (const [name, value] of Object.entries(options)) {
      if (value && (UNSAFE_TO_IGNORE.test(name) || (name === 'jar' && value !== true)))
        throw unsupported(name);
    }
    this.options = options;
    const { href = '' } = options as { href?: string };
    this.url = isLocalUrl(href) ? href : originOf(options) + this.path;
  }

  /** A tag keeps Vue from wrapping the request in a Proxy. */
  get [Symbol.toStringTag](): string {
    return 'ClientRequest';
  }

  readAs(reading: Reading): void {
    // A caller who has asked for this transport has accepted that lines come at the end.
    const mustStream = reading === 'feed' || (reading === 'lines' && !this.options.transport);
    if (mustStream && !fetchStreams()) this.destroy(unsupported('streaming on fetch'));
  }

  override write(chunk: Uint8Array | string, written?: Written): boolean {
    // Copied, since the writer is told at once that it was taken.
    const part = Buffer.from(chunk);
    const limit = this.options.maxUploadBuffer ?? MAX_COLLECTED_BYTES;
    this.#gathered += part.length;
    if (this.#gathered > limit) this.destroy(tooLarge('the upload', 'maxUploadBuffer', limit));
    else this.#parts.push(part);
    if (written) nextTick(written);
    return true;
  }

  /** Few bytes go as they are, since test tools cannot read a Blob. React Native cannot make one of bytes at all. */
  override end(chunk?: Uint8Array | string | Blob | FormData): void {
    const last = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    const parts = this.#parts.splice(0);
    let body: UploadBody;
    if (last && !ArrayBuffer.isView(last))
      body = parts.length ? new Blob([...parts, last] as BlobPart[]) : last;
    else body = Buffer.concat(last ? [...parts, last] : parts);
    this.#gathered = (body as Blob).size ?? (body as Uint8Array).length;
    const prefersBlob = ArrayBuffer.isView(body) && body.length > LARGE_UPLOAD && 'stream' in Blob.prototype;
    this.start(this.#gathered === 0 ? null : prefersBlob ? new Blob([body as BlobPart]) : body);
  }

  protected start(body: UploadBody): void {
    if (this.headersSent || this.destroyed) return;
    this.headersSent = true;
    if (body && /^(GET|HEAD)$/.test(this.method))
      return void this.destroy(unsupported(`a body on ${this.method}`));
    const headers = [...this.fields]
      .filter(([key]) => !FRAMING.test(key))
      .map(([, [name, value]]): [string, string] => [name, [value].flat().join(', ')]);
    // A page may not set these, and the browser would drop them without a word.
    const forbidden = globalThis.location && ['cookie', 'host'].find((name) => this.fields.has(name));
    if (forbidden) return void this.destroy(unsupported(`the ${forbidden} header`));
    this.send(headers, body).catch((cause: unknown) => this.fail(cause));
  }

  protected abstract send(headers: [string, string][], body: UploadBody): Promise<void>;

  /** For a transport that cannot tell how an upload is getting on. */
  protected reportWholeUpload(): void {
    const total = this.#gathered;
    if (total) this.emit('uploadProgress', { transferred: total, total });
  }

  protected completeWith(body: ArrayBuffer): void {
    if (this.destroyed) return;
    if (body.byteLength) this.receive(Buffer.from(body));
    this.complete();
  }

  protected fail(cause?: unknown): void {
    const error = this.message
      ? new HyperquextError('ECONNRESET', 'the response broke off or could not be decoded')
      : new HyperquextError('ENETWORK', 'the request failed, and the browser does not say why');
    // A browser's own message may quote the URL with its query, so only its kind is kept.
    if (cause) error.cause = new Error((cause as Error).name);
    this.destroy(cause instanceof HyperquextError ? cause : error);
  }

  protected answer(
    head: Pick<Response, 'status' | 'statusText' | 'url'> & { redirected?: boolean },
    raw: string[],
    read: () => void,
  ): void {
    // XHR and React Native's fetch show a redirect only by the URL.
    const asked = new URL(this.url).href;
    const url = head.url || asked;
    const redirected = head.redirected ?? url !== asked;
    if ((this.options.redirect ?? 'follow') !== 'follow' && (redirected || !head.status)) {
      return void this.destroy(unsupported('stopping at a redirect'));
    }
    const message = new Message(head.status, head.statusText, raw, { read, destroy: () => this.destroy() });
    message.url = url;
    message.redirected = redirected;
    // The browser has undone the coding, so these describe other bytes.
    if (message.headers['content-encoding'] && this.method !== 'HEAD') {
      delete message.headers['content-encoding'];
      delete message.headers['content-length'];
    }
    // Across origins the browser may hide Content-Encoding, so Content-Length may count compressed bytes.
    const isSameOrigin = url.startsWith(`${globalThis.location?.origin}/`);
    const showsCoding =
      isSameOrigin ||
      !globalThis.location ||
      isLocalUrl(url) ||
      /\*|content-encoding/i.test(message.headers['access-control-expose-headers'] ?? '');
    // These two are own properties, so that a response that is made from this one has them too.
    Object.assign(message, { hidesCoding: !showsCoding, readAs: (reading: Reading) => this.readAs(reading) });
    const hasBody = !hasNullBody(this.method, head.status);
    if (isSameOrigin && hasBody && !message.headers['transfer-encoding'])
      this.#bytesExpected = Number(message.headers['content-length']);
    this.respond(message);
  }

  protected override receive(chunk: Buffer): boolean {
    this.loaded += chunk.length;
    return super.receive(chunk);
  }

  /** Firefox ends a cut body as if it were whole, unless it is that of a 2xx in HTTP/1.1. */
  protected override complete(): void {
    if (this.loaded < this.#bytesExpected) this.fail();
    else super.complete();
  }
}
