import type {
  Basequest,
  ClientRequest,
  IncomingMessage,
  RequestHeaders,
  TransportOptions,
} from './transport/types.js';

/** A request is `queued` while an agent's limit holds it back, and `started` when that wait is over. */
export type ConnectionStep = 'queued' | 'started' | 'dns' | 'connect' | 'tls' | 'ready';

/** The Content-Type and length that a stream such as a form knows of itself. */
export interface StreamFacts {
  type: string;
  length: number | undefined | Promise<number | undefined>;
}

export interface Decoder {
  readonly encoding: string;
  decode(bytes?: Uint8Array, options?: { stream?: boolean }): string;
}

export type UrlParts = Pick<
  URL,
  'protocol' | 'username' | 'password' | 'host' | 'hostname' | 'port' | 'pathname' | 'search'
>;

export interface Clock {
  setTimeout(task: () => void, delay: number): unknown;
  clearTimeout(handle: never): void;
  performance: { now(): number };
}

/** What the portable code needs from a runtime. `node/` and `browser/` each export all of it. */
export interface Platform {
  /** The headers that a client sends unless it is told otherwise. */
  usualHeaders(product: string): RequestHeaders | undefined;
  /** The options for a request whose redirect the runtime must not follow by itself. */
  withoutPlatformRedirects<Options extends TransportOptions>(options: Options): Options;
  request: Basequest;
  /** The URL that relative URLs are resolved against. */
  documentUrl(): string | undefined;
  /** Throws if it is not a URL. */
  parseUrl(uri: string, base?: string): UrlParts;
  /** Whether the runtime reads this URL by itself, with no server. */
  isLocalUrl(uri: string): boolean;
  /** The name of a value's class, where the runtime gives that class no tag. */
  untaggedKind(value: unknown): string | undefined;
  /** Reports the steps of connecting, if there are any and they can be seen. */
  watchConnection(request: ClientRequest, onStep: (step: ConnectionStep) => void): void;
  /** Whether a part of the request has gone out. Under a mock that can be so while it still seems to connect. */
  hasSentBytes(request: ClientRequest): boolean;
  /** Keeps the connection open past the end of the response, until `releaseConnection`. */
  holdConnection(response: IncomingMessage): void;
  /** Frees the connection under a whole response, which stays readable. If a streamed upload is cut, it is closed. */
  releaseConnection(request: ClientRequest, response: IncomingMessage, wasStreamed: boolean): void;
  /** Called before the body is written. With `now`, the head does not wait for it. */
  prepareHead(request: ClientRequest, now: boolean): void;
  /** The chunks of a duplex stream for `for await`. A runtime that would close it at the end calls `close` instead. */
  loopOver(stream: object, close: (reachedEnd: boolean) => unknown): AsyncIterableIterator<unknown>;
  describeStream(stream: object): StreamFacts | undefined;
  /** Destroys the source of an upload, and the streams that it is made of. */
  closeStream(stream: { destroy?(): unknown }): void;
  warnOnce(message: string): void;
  /** Whether the environment asks for every call to be traced. */
  debugRequested: boolean;
  debugLine(line: string): void;
  /** The message that a failure is reported with. */
  explain(error: Error, options: TransportOptions): string;
  /** For a request with `Expect: 100-continue`: resolves to whether the upload should go out. */
  whenContinued(request: ClientRequest): Promise<boolean> | undefined;
  /** The likeliest encoding of a page that declares none and is not UTF-8. */
  guessEncoding(bytes: Uint8Array): string;
  /** Runs a task when the responses that have arrived together have all been taken in. */
  afterReading(task: () => void): void;
  /** For the waits that no caller has asked for, which a test's fake timers must not stop. */
  realClock: Clock;
  webCrypto(): Crypto;
  /** Readies a request for an upload that may outlast the server's patience. */
  expectLongUpload(request: ClientRequest): void;
  /** A decoder with the WHATWG mappings. Throws on an unknown label. */
  createDecoder(label: string, fatal: boolean): Decoder;
}

/** Fails to compile unless the module has all of the interface. */
export type Implements<Module extends Platform> = Module;
