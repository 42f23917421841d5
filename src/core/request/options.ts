import type {
  Basequest,
  HeaderValue,
  RequestHeaders,
  TransportOptions,
} from '../../platform/transport/types.js';
import type { BodySource, Fields, Payload } from '../upload/types.js';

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

/** Lets each option be `undefined` under `exactOptionalPropertyTypes`. */
export type OrUndefined<Options> = { [Name in keyof Options]: Options[Name] | undefined };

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

/** The `timeout` option as an object. */
export function phasesOf(timeout: RequestOptions['timeout']): Timeouts {
  return typeof timeout === 'object' ? (timeout ?? {}) : { idle: timeout };
}
