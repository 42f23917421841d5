import type { CacheStore } from './cache-store.js';
import type { Basequest, ClientRequest } from './types.js';

/** `queued` is a wait for an agent's limit, which is over at `started`. */
export type ConnectionStep = 'queued' | 'started' | 'dns' | 'connect' | 'tls' | 'ready';

/** What a stream can tell of the body that it is. */
export interface StreamFacts {
  type: string;
  length: number | undefined | Promise<number | undefined>;
}

export interface Decoder {
  readonly encoding: string;
  decode(bytes?: Uint8Array, options?: { stream?: boolean }): string;
}

/** Undoes one content coding. */
export type ContentDecoder = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

export interface StoredCookie {
  key: string;
  value: string;
  path: string;
  domain: string | null;
  maxAge: unknown;
  expires: unknown;
  hostOnly: boolean;
  pathIsDefault: boolean | null;
  secure: boolean;
  httpOnly: boolean;
  expiryTime(): number | undefined;
  cookieString(): string;
}

/** The methods of a tough-cookie jar that are used. */
export interface ToughCookieJar {
  enableLooseMode?: boolean;
  getCookieString(url: string): Promise<string>;
  getCookieStringSync(url: string): string;
  getCookies?(url: string): Promise<StoredCookie[]>;
  getCookiesSync?(url: string): StoredCookie[];
  setCookie(cookie: string | StoredCookie, url: string, options: object): Promise<unknown>;
  setCookieSync(cookie: string | StoredCookie, url: string, options: object): StoredCookie | undefined;
}

export interface HtmlScan {
  /** The `content` of each `<meta http-equiv="refresh">`. */
  refreshes: string[];
  base?: string | undefined;
  /** Whether the text goes past the head. */
  inBody: boolean;
}

/** What the portable code needs from a runtime. `node/` and `browser/` each export all of it. */
export interface Platform {
  /** Whether the runtime follows redirects, keeps cookies and has an HTTP cache of its own. */
  isUserAgent: boolean;
  request: Basequest;
  /** The URL that relative URLs are resolved against. */
  documentUrl(): string | undefined;
  /** Reports the steps of connecting, if there are any and they can be seen. */
  watchConnection(request: ClientRequest, onStep: (step: ConnectionStep) => void): void;
  /** Whether a part of the request has gone out, whatever the steps say. */
  hasSentBytes(request: ClientRequest): boolean;
  /** Called before the body is written. With `now`, the head does not wait for it. */
  prepareHead(request: ClientRequest, now: boolean): void;
  describeStream(stream: object): StreamFacts | undefined;
  warnOnce(message: string): void;
  /** Runs a task when the responses that have arrived together have all been taken in. */
  afterReading(task: () => void): void;
  /** Readies a request for an upload that may outlast the server's patience. */
  expectLongUpload(request: ClientRequest): void;
  /** A decoder with the WHATWG mappings. Throws on an unknown label. */
  createDecoder(label: string, fatal: boolean): Decoder;
  /** The content codings left to us to undo, by name. */
  contentDecoders(): Map<string, ContentDecoder>;
  createCookieJar(): ToughCookieJar;
  fileStore(folder: string | undefined, capacity: number): CacheStore;
  /** Tokenises the start of a page. */
  scanHtml(html: string): Promise<HtmlScan>;
  environmentVariable(name: string): string | undefined;
  /** Sends a hop through the proxy. */
  sendThroughProxy(send: Basequest, proxy: URL, ...hop: Parameters<Basequest>): ClientRequest;
}

/** Fails to compile unless the module has all of the interface. */
export type Implements<Module extends Platform> = Module;
