import { MAX_COLLECTED_BYTES, tooLarge, unsupported } from '../error.js';
import { nextTick } from '../streams.js';
import type { Reading, TransportOptions } from '../transport/types.js';
import { BrowserRequest, type UploadBody } from './browser-request.js';
import { Buffer } from './buffer.js';
import { BYTES_AS_TEXT, MARK, XhrText } from './xhr-text.js';

/** XHR keeps all that it has received and copies it at each look, so a feed that can reconnect does so well before the usual limit. */
const MAX_FEED_BYTES = 8 * 1024 * 1024;

/** The settings that only fetch has, each with the value that means what XHR does anyway. */
const ONLY_IN_FETCH = {
  mode: 'cors',
  cache: 'default',
  referrer: 'about:client',
  referrerPolicy: '',
  redirect: 'follow',
  integrity: '',
  keepalive: false,
  priority: 'auto',
  method: null,
  headers: null,
  body: null,
  signal: null,
};

/** `callInit` has the settings of one call to `createFetch`. */
function initOf({ credentials, fetchInit, callInit }: TransportOptions & { callInit?: object }): RequestInit {
  return { credentials, ...fetchInit, ...callInit };
}

/** The first option that only fetch can honour. */
export function needOfFetch(options: TransportOptions): string | undefined {
  const init = initOf(options);
  if (options.streamUpload) return 'streamUpload';
  if (init.credentials === 'omit') return 'omitting credentials';
  const [name] =
    Object.entries(ONLY_IN_FETCH).find(
      ([key, usual]) => (init[key as keyof RequestInit] ?? usual) !== usual,
    ) ?? [];
  return name && `fetchInit.${name}`;
}

export class XhrRequest extends BrowserRequest {
  #xhr: XMLHttpRequest | undefined;
  #reading: Reading | undefined;
  #text: XhrText | undefined;

  /** It is too late once the body has begun to arrive, and in React Native once the request is sent. */
  override readAs(reading: Reading): void {
    this.#reading ??= reading;
    this.#chooseType();
  }

  protected override cancel(): void {
    this.#xhr?.abort();
  }

  protected async send(headers: [string, string][], body: UploadBody): Promise<void> {
    const need = needOfFetch(this.options);
    if (!globalThis.XMLHttpRequest || need) throw unsupported(need ? `${need} on XHR` : 'XHR');

    const xhr = (this.#xhr = new XMLHttpRequest());
    xhr.open(this.method, this.url);
    const isStreamed = this.#reading ? this.#reading !== 'whole' : isEventStream(this.getHeader('accept'));
    xhr.responseType = isStreamed && decodesByItself(xhr) ? 'text' : 'arraybuffer';
    if (initOf(this.options).credentials === 'include' || this.options.withCredentials)
      xhr.withCredentials = true;
    for (const header of headers) xhr.setRequestHeader(...header);

    // An upload listener forces a CORS preflight, so it is added only when wanted.
    if (body && this.listenerCount('uploadProgress')) {
      xhr.upload.onprogress = ({ loaded, total }) =>
        this.emit('uploadProgress', { transferred: loaded, total });
    }
    this.#listen(xhr);
    xhr.send(body as Blob | null);
  }

  #listen(xhr: XMLHttpRequest): void {
    xhr.onprogress = ({ loaded }) => {
      this.idleNotice?.refresh();
      if (!this.#isWithinLimit(loaded)) return;
      if (xhr.responseType !== 'text') this.emit('downloaded', loaded);
      this.#take(xhr, loaded, false);
    };
    xhr.onload = ({ loaded }) => this.#take(xhr, loaded, true);
    xhr.onerror =
      xhr.onabort =
      xhr.ontimeout =
        () => {
          // A resume would go on from the wrong byte.
          const mustNotResume = this.#text?.isAltered && this.#reading !== 'feed';
          this.fail(mustNotResume && unsupported('going on with this cut body on XHR'));
        };
    xhr.onreadystatechange = () => {
      if (xhr.readyState !== xhr.HEADERS_RECEIVED) return;
      // React Native sets the URL only after this event.
      if (xhr.responseURL) this.#answerOnce(xhr);
      else nextTick(() => this.#answerOnce(xhr));
    };
  }

  #take(xhr: XMLHttpRequest, loaded: number, isLast: boolean): void {
    this.#answerOnce(xhr);
    if (this.destroyed) return;
    if (xhr.responseType !== 'text')
      return isLast ? this.completeWith(xhr.response as ArrayBuffer) : undefined;
    try {
      this.#text ??= this.#startText(xhr);
      const bytes = this.#text.take(xhr.responseText, this.#countsBytes(xhr) ? loaded : NaN, isLast);
      if (bytes.length) this.receive(bytes);
      this.loaded = loaded;
      if (isLast && !this.destroyed) this.complete();
    } catch (error) {
      this.fail(error);
    }
  }

  #startText(xhr: XMLHttpRequest): XhrText {
    const isRecoded =
      decodesByItself(xhr) && /charset=(?!"?utf-?8)/i.test(xhr.getResponseHeader('content-type')!);
    // The mark tells the reader that the text is no longer in the encoding that the head names.
    if (isRecoded) this.receive(Buffer.from(MARK));
    return Object.assign(new XhrText(decodesByItself(xhr), this.#mustBeExact()), { isAltered: isRecoded });
  }

  #answerOnce(xhr: XMLHttpRequest): void {
    if (this.message || this.destroyed) return;
    const { status, statusText = '', responseURL: url } = xhr;
    const lines = (xhr.getAllResponseHeaders() ?? '').matchAll(/^(.+?): ?(.*)/gm);
    const raw = [...lines].flatMap((match) => match.slice(1));
    this.answer({ status, statusText, url }, raw, () => {});
    this.#chooseType();
  }

  #chooseType(): void {
    const xhr = this.#xhr;
    if (!xhr || xhr.readyState !== xhr.HEADERS_RECEIVED || decodesByItself(xhr)) return;
    const wantsPieces = this.#reading
      ? this.#reading !== 'whole'
      : isEventStream(xhr.getResponseHeader('content-type'));
    // Without the count, a byte order mark would go unnoticed.
    const isStreamed = wantsPieces && (this.#countsBytes(xhr) || !this.#mustBeExact());
    xhr.responseType = isStreamed ? 'text' : 'arraybuffer';
    if (isStreamed) xhr.overrideMimeType(BYTES_AS_TEXT);
  }

  /** A parser needs only the text, but a cache gives the same bytes to other readers. */
  #mustBeExact(): boolean {
    const { cache } = this.options as { cache?: unknown };
    return !/lines|feed/.test(this.#reading!) || Boolean(cache && cache !== true);
  }

  /** Firefox counts a compressed body as it was on the wire. */
  #countsBytes(xhr: XMLHttpRequest): boolean {
    return !('mozSystem' in xhr && xhr.getResponseHeader('content-encoding'));
  }

  #isWithinLimit(loaded: number): boolean {
    const { maxBytes } = this.options;
    const mayReconnect = this.#reading === 'feed' && maxBytes === undefined;
    const limit = maxBytes ?? (mayReconnect ? MAX_FEED_BYTES : MAX_COLLECTED_BYTES);
    // A feed first gets what has come, so that each connection brings it further.
    const isFull = (mayReconnect ? this.loaded : loaded) > limit;
    if (isFull)
      this.destroy(
        Object.assign(tooLarge('what XHR keeps of the body', 'maxBytes', limit), { mayReconnect }),
      );
    return !isFull;
  }
}

function isEventStream(type: unknown): boolean {
  return /^text\/event-stream/i.test(String(type));
}

/** React Native's XHR gives text only as its own decoder makes it, and must be told so before it sends. */
function decodesByItself(xhr: XMLHttpRequest): boolean {
  return !xhr.overrideMimeType;
}
