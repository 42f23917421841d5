import type { Emitter, NodeOptions, ReadableBytes } from './stream-types.js';

export type HeaderValue = string | number | readonly string[];

/** Request headers. Names keep their case on the wire, and are compared without it. */
export type RequestHeaders = Record<string, HeaderValue>;

/** Response headers under lower-case names. Only `set-cookie` is a list. */
export type ResponseHeaders = Record<string, string | undefined> & { 'set-cookie'?: string[] };

/** An `http.Agent`, or anything Node accepts as one. */
export type Agent = object;

/** What a basequest takes: the options of `http.request`, and a few more. */
export interface TransportOptions extends NodeOptions {
  method?: string;
  headers?: RequestHeaders;
  /** One agent, or one for each scheme. `false` is a connection of its own. */
  agent?: Agent | { http?: Agent; https?: Agent } | false;
  /** Reuse sockets, with no limit and no queue. A browser always does. */
  keepAlive?: boolean;
  /** In Node: offer HTTP/2 on https, and fall back to HTTP/1.1. A browser chooses by itself. Default: false. */
  http2?: boolean;
  /** In Node: repair a sloppy response that browsers read. Default: on in `createClient`, else off. */
  lenient?: boolean;
  /** In a browser: which API sends the request. Default: fetch, where there is one. */
  transport?: 'fetch' | 'xhr';
  /** In a browser: send cookies to other origins too. */
  withCredentials?: boolean;
  /** In a browser: fetch's `credentials`. */
  credentials?: 'omit' | 'same-origin' | 'include';
  /** `'manual'` hands over the redirect itself, and `'error'` fails at one. A page is never shown one, so there both fail. */
  redirect?: 'follow' | 'manual' | 'error';
  /** In a browser, on fetch: more members of its `RequestInit`, such as `mode` and `cache`. */
  fetchInit?: object;
  /** In a browser: send an upload as it is written. Needs Chromium and HTTP/2. */
  streamUpload?: boolean;
  /** In a browser: the most upload bytes gathered before sending. Default: 256 MiB. */
  maxUploadBuffer?: number;
  /** The most body bytes to accept. Default: 256 MiB if collected in memory, else no limit. */
  maxBytes?: number;
}

export interface Progress {
  transferred: number;
  /** Undefined when the size is not known beforehand. */
  total: number | undefined;
}

/**
 * How a body is going to be read: all at once, as UTF-8 text, by a parser of lines, or by one that can reconnect.
 * XHR has to know before the body arrives.
 */
export type Reading = 'whole' | 'text' | 'lines' | 'feed';

/** A call, or a request or response on XHR. */
export interface ReadingListener {
  readAs?(reading: Reading): void;
}

export interface MessageHead {
  statusCode: number;
  statusMessage: string;
  headers: ResponseHeaders;
  /** Names and values in turn, as they were on the wire. */
  rawHeaders: string[];
  /** Whether the whole body has arrived, read or not. */
  complete: boolean;
  /** The fields that follow a chunked body. They are there once it has been read, and never in a browser. */
  trailers?: ResponseHeaders;
  rawTrailers?: string[];
  httpVersion?: string;
  /** The URL that answered, without credentials or fragment. */
  url: string;
  /** In a browser: whether it followed redirects to get here. */
  redirected?: boolean;
}

/** The part of `http.IncomingMessage` that every transport has. */
export type IncomingMessage = ReadableBytes & MessageHead;

/**
 * The part of `http.ClientRequest` that every transport has.
 * It emits `response`, `error`, `drain`, `timeout` and `close`.
 */
export interface ClientRequest extends Emitter {
  readonly method: string;
  readonly path: string;
  readonly destroyed: boolean;
  readonly headersSent: boolean;
  /** Whether it went out on a kept-alive socket. Undefined while that is not known. */
  readonly reusedSocket?: boolean;
  /** The response, once there is one. A plugin may put another stream in its place. */
  res?: IncomingMessage | null;
  setHeader(name: string, value: HeaderValue): unknown;
  getHeader(name: string): HeaderValue | undefined;
  removeHeader(name: string): void;
  flushHeaders(): void;
  write(chunk: Uint8Array | string, written?: (error?: Error | null) => void): boolean;
  end(chunk?: Uint8Array | string): unknown;
  abort(): void;
  destroy(error?: Error): unknown;
  setTimeout(milliseconds: number, listener?: () => void): unknown;
  setNoDelay(noDelay?: boolean): void;
  setSocketKeepAlive(enable?: boolean, initialDelay?: number): void;
}

/** Sends one hop. `Extra` is the options that its low-level decorators add. */
export type Basequest<Extra = object> = (
  options: TransportOptions & Extra,
  onResponse?: (response: IncomingMessage) => void,
) => ClientRequest;
