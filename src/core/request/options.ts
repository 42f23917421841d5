import type {
  Basequest,
  HeaderValue,
  RequestHeaders,
  TransportOptions,
} from '../../platform/transport/types.js';

/** Milliseconds. A limit that is left out, or 0, does not apply. */
export interface Timeouts {
  /** For each hop, until its connection is ready: DNS, TCP, proxy and TLS. A browser cannot tell. */
  connect?: number;
  /** For each hop, from the end of its upload to the response head. */
  response?: number;
  /** The longest that no byte may move either way. Waiting for the reader does not count. */
  idle?: number;
  /** From the call to the last byte, over every hop and attempt. */
  total?: number;
}

type FieldValue = string | number | boolean | bigint | null | undefined;

/** A query or a form. An array repeats its key, `null` is empty, and `undefined` is left out. */
export type Fields = string | URLSearchParams | Record<string, FieldValue | readonly FieldValue[]> | object;

/** Lets each option be `undefined` under `exactOptionalPropertyTypes`. */
export type OrUndefined<Options> = { [Name in keyof Options]: Options[Name] | undefined };

export type BodySource =
  | string
  | ArrayBuffer
  | ArrayBufferView
  | Blob
  | FormData
  | URLSearchParams
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>;

/** A request body, as it stands in `payload` once the arguments are parsed. */
export interface Payload {
  /** In bytes, if known. */
  readonly length?: number | undefined;
  /** The Content-Type to send unless the headers have one. */
  readonly type?: string;
  /** The whole body, if it is held in memory. */
  readonly bytes?: Uint8Array;
  /** The whole body, if it is a Blob. */
  readonly blob?: Blob;
  /** Whether `open` can still give the body from its first byte. */
  readonly replayable: boolean;
  open(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** Set while `type` or `length` is still being found out. The request waits for it. */
  readonly pending?: Promise<unknown> | undefined;
  /** Makes the payload for one attempt, if each gets its own. */
  renew?(): Payload;
  /** Lets go of the source. */
  close?(): void;
}

export interface RequestOptions extends Omit<TransportOptions, 'headers'> {
  uri?: string | URL;
  /** Stands in for a missing `uri`. */
  url?: string | URL;
  /** Show what happens, as `curl -v` does: on standard error or the console, or through a function of one line. */
  trace?: boolean | ((line: string) => void);
  /** Put before a URL that has no scheme, with one slash between them. */
  baseUrl?: string | URL;
  /** Added to the URL's own query, which is sent as it was given. */
  query?: Fields | null;
  /** Send the path without resolving `..` or escaping anything. Node only. */
  pathAsIs?: boolean;
  /** A header that is `undefined` is not sent, even if a client has a default for it. */
  headers?: Record<string, HeaderValue | undefined> | Iterable<readonly [string, string]> | readonly string[];
  /**
   * The request body, or a function that makes it anew for each attempt.
   * `true` instead asks `attachBodyToResponse` for `res.body`.
   */
  body?: BodySource | (() => BodySource | Promise<BodySource>) | boolean | null;
  /** Sent as `application/json`. */
  json?: unknown;
  /** Sent as `application/x-www-form-urlencoded`, or as multipart if it is a FormData. */
  form?: Fields;
  /** Where `body`, `json` or `form` is kept. `null` sends no body, not even a written one. */
  payload?: Payload | null;
  /** Keep the upload open until `end()`, whatever the method. */
  duplex?: boolean;
  /** How much of a streamed upload is kept so that it can be sent again. Default: 1 MiB. */
  maxReplayBytes?: number;
  /** The encoding of the response text, overriding what the response says. */
  charset?: string;
  /** Put U+FFFD for bytes that are not valid in the encoding, as HTML always gets, and do not fail. */
  replaceInvalid?: boolean;
  /** Aborting it fails the request with an `AbortError`. */
  signal?: AbortSignal | null;
  /**
   * A number is the idle timeout.
   * @example { connect: 5_000, total: 60_000 }
   */
  timeout?: number | Timeouts;
}

/** The parts of the URL. They follow from `uri`: change that to go elsewhere. */
export interface Location {
  /** The absolute URL, without credentials or fragment. Empty as long as `uri` is not a valid one. */
  href: string;
  protocol: string;
  host: string;
  hostname: string;
  port: string | null;
  path: string;
  pathname: string;
  search: string | null;
  /** The URL's own `user:password`, which is also put in `auth`. */
  userinfo: string | undefined;
}

/** The options as decorators get them: a copy of the caller's, with the URL taken apart. */
export interface ParsedOptions extends Omit<RequestOptions, keyof Location>, Location {
  uri: string;
  method: string;
  headers: RequestHeaders;
  basequest?: Basequest;
}
