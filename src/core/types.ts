import type { Chunk, DuplexBytes, OwnBytes } from '../platform/transport/stream-types.js';
import type {
  Basequest,
  ClientRequest,
  HeaderValue,
  IncomingMessage,
  Progress,
} from '../platform/transport/types.js';
import type { OrUndefined, ParsedOptions, RequestOptions } from './request/options.js';

export interface Redirect {
  /** The status, or another reason such as `'meta-refresh'` or `'browser'`. */
  statusCode: number | string;
  redirectUri: string;
}

/** Milliseconds from the start of the hop. A step that was not needed, or not visible, is missing. */
export interface Timings {
  dns?: number;
  connect?: number;
  tls?: number;
  firstByte?: number;
  /** Set when the body has been read to its end. */
  total?: number;
}

export interface ResponseExtras {
  /** A copy of the options that this response answers. */
  request: ParsedOptions & { redirects?: Redirect[] };
  timings: Timings;
  /** The text of the body, from `attachBodyToResponse`. */
  body?: string;
  /** From `cache`: whether the body comes from the store. */
  fromCache?: boolean;
  /** The proxy that it came through, without its credentials. */
  proxy?: string;
  /** Set it to have `redirector` or `followRedirects` go on to another URL. */
  $redirect?: Redirect;
}

/** The response head, and a readable stream of the body. */
export type HyperquextResponse = IncomingMessage & ResponseExtras;

export type Callback = (this: RequestProxy, error: Error | null, response?: HyperquextResponse) => void;

/** The part of a Standard Schema (standardschema.dev) that `json` uses. */
export interface StandardSchema<Output> {
  readonly '~standard': {
    validate(value: unknown): SchemaResult<Output> | Promise<SchemaResult<Output>>;
  };
}

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

export interface Retry {
  /** The number of the attempt that failed, from 1. */
  attempt: number;
  /** Milliseconds until the next. */
  delay: number;
  error?: Error;
  statusCode?: number;
  /** For a download that is resumed: how many bytes it already has. */
  offset?: number;
}

export interface RequestEvents {
  request: [request: ClientRequest];
  finalRequest: [request: ClientRequest];
  response: [response: HyperquextResponse];
  redirect: [response: HyperquextResponse];
  retry: [retry: Retry];
  cacheError: [error: Error];
  uploadProgress: [progress: Progress];
  downloadProgress: [progress: Progress];
  timeout: [];
  data: [chunk: Chunk];
  end: [];
  error: [error: Error & { code?: string }];
  close: [];
}

export interface RequestMembers {
  /** The options that will be, or were, sent. */
  reqopts: ParsedOptions;
  finalRequest: ClientRequest | undefined;
  res: HyperquextResponse | undefined;
  /** hyperquest's name for `res`. */
  readonly response: HyperquextResponse | undefined;
  /** hyperquest's description of the request. */
  readonly request: ParsedOptions & { options: ParsedOptions; duplex: boolean };

  /** Throws once the request has been sent. */
  setHeader(name: string, value: HeaderValue): this;
  /** Throws once the request has been sent. */
  setLocation(uri: string | URL): this;
  /** Stops the request. `close` follows, and no `error`. */
  abort(): this;
  /** Only notifies. The `timeout` option is what fails a request. */
  setTimeout(milliseconds: number, listener?: () => void): this;
  setNoDelay(noDelay?: boolean): this;
  setSocketKeepAlive(enable?: boolean, initialDelay?: number): this;

  /** The response head. The body stays unread. */
  whenResponse(): Promise<HyperquextResponse>;
  /** The whole body, up to `maxBytes`. */
  bytes(): Promise<OwnBytes>;
  arrayBuffer(): Promise<ArrayBuffer>;
  /** The whole body, with the response's Content-Type. */
  blob(): Promise<Blob>;
  /** The whole body, decoded by `charset` or by what the response declares. */
  text(): Promise<string>;
  /**
   * The whole body as JSON, checked by the schema if one is given. A 204 or 205 gives `undefined`.
   * @example const user = await hyperquext(url).json(z.object({ name: z.string() }));
   */
  json<Output = unknown>(schema?: StandardSchema<Output>): Promise<Output>;
}

interface TypedEvents {
  // Spelt out, so that it comes before Node's own signature for this event.
  on(event: 'error', listener: (...args: RequestEvents['error']) => void): this;
  on<Event extends keyof RequestEvents>(
    event: Event,
    listener: (...args: RequestEvents[Event]) => void,
  ): this;
  once<Event extends keyof RequestEvents>(
    event: Event,
    listener: (...args: RequestEvents[Event]) => void,
  ): this;
}

/** A request: write the upload to it, and read the response body from it. */
export type RequestProxy = TypedEvents & RequestMembers & DuplexBytes;

type Options<Extra> = OrUndefined<RequestOptions & { basequest?: Basequest<never> }> & OrUndefined<Extra>;

/** Beside a basequest go the options of the low-level decorators in it. */
type LowLevelOptions = { basequest: Basequest<never> } & Record<string, unknown>;

/** `Extra` is the options that its decorators add. */
export interface RequestFunction<Extra = object> {
  (uri: string | URL, options: Options<Extra> & LowLevelOptions, callback?: Callback): RequestProxy;
  (options: Options<Extra> & LowLevelOptions, callback?: Callback): RequestProxy;
  (uriOrOptions: string | URL | Options<Extra>, callback?: Callback): RequestProxy;
  (uri?: string | URL, options?: Options<Extra>, callback?: Callback): RequestProxy;
  /** Never set. It lets TypeScript carry `Extra` from one decorator to the next. */
  readonly '~options'?: Partial<Extra>;
}

export type Verb = 'get' | 'post' | 'put' | 'patch' | 'delete' | 'head';

export type Hyperquext<Extra = object> = RequestFunction<Extra> & Record<Verb, RequestFunction<Extra>>;

/** Adds a feature, and the options `Added`, to a hyperquext function. */
export type Decorator<Added = object> = <Extra>(inner: RequestFunction<Extra>) => Hyperquext<Extra & Added>;
