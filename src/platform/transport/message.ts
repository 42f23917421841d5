import { noteArrived } from './arrival.js';
import { Readable } from '../streams.js';
import type { MessageHead, ResponseHeaders } from './types.js';

export interface MessageSource {
  /** The reader has room for more. */
  read(): void;
  destroy(error: Error | null): void;
}

/** A response that does not come from node:http. */
export class Message extends Readable implements MessageHead {
  statusCode: number;
  statusMessage: string;
  complete = false;
  url = '';
  trailers: ResponseHeaders = {};
  rawTrailers: string[] = [];
  declare httpVersion?: string;
  declare redirected?: boolean;

  readonly #source: MessageSource;
  #headers: ResponseHeaders | undefined;
  #raw: string[] | (() => string[]);
  #readsAhead = false;

  constructor(
    statusCode: number,
    statusMessage: string,
    rawHeaders: string[] | (() => string[]),
    source: MessageSource,
  ) {
    super();
    this.statusCode = statusCode;
    this.statusMessage = statusMessage;
    this.#raw = rawHeaders;
    this.#source = source;
  }

  // As in node:http, the headers are worked out only if somebody looks at them.
  get rawHeaders(): string[] {
    return typeof this.#raw === 'function' ? (this.#raw = this.#raw()) : this.#raw;
  }

  set rawHeaders(rawHeaders: string[]) {
    this.#headers = this.headers;
    this.#raw = rawHeaders;
  }

  get headers(): ResponseHeaders {
    return (this.#headers ??= foldHeaders(this.rawHeaders));
  }

  set headers(headers: ResponseHeaders) {
    this.#headers = headers;
  }

  /**
   * Node's pipeline and `for await` give a response up through `req.abort()` where they find it,
   * and by an error otherwise, which would fail a request that has only been left.
   */
  get req(): object {
    return { setHeader() {}, abort: () => this.destroy() };
  }

  /** Ends the body, with the trailers of `last`. */
  finish(last?: Pick<MessageHead, 'trailers' | 'rawTrailers'>): void {
    if (last?.rawTrailers?.length) {
      this.rawTrailers = last.rawTrailers;
      this.trailers = last.trailers ?? foldHeaders(last.rawTrailers);
    }
    this.complete = true;
    this.push(null);
    noteArrived(this);
  }

  /** Fills its buffer from the source without waiting for a reader. */
  readAhead(): void {
    this.#readsAhead = true;
    if (!this.destroyed) this.read(0);
  }

  /** As in node:http, nothing is read ahead before there is a reader. */
  override read(size?: number): Buffer | string | null {
    const hasNoReader = size === 0 && this.readableFlowing === null && !this.readableDidRead;
    return hasNoReader && !this.complete && !this.#readsAhead
      ? null
      : (super.read(size) as Buffer | string | null);
  }

  override _read(): void {
    this.#source.read();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#source.destroy(error);
    // As with http.IncomingMessage, an error that nobody listens for does not end the process.
    done(this.listenerCount('error') ? error : null);
  }
}

// node:http keeps the first of these when a server repeats one.
const SINGLE_VALUED = /^(age|content-(length|type)|etag|expires|last-modified|location|retry-after)$/;

function foldHeaders(raw: string[]): ResponseHeaders {
  const headers: ResponseHeaders = {};
  for (let index = 0; index < raw.length; index += 2) {
    const name = raw[index]!.toLowerCase();
    const value = raw[index + 1]!;
    if (name === 'set-cookie') (headers[name] ??= []).push(value);
    else if (typeof headers[name] !== 'string') headers[name] = value;
    else if (!SINGLE_VALUED.test(name)) headers[name] += `, ${value}`;
  }
  return headers;
}
