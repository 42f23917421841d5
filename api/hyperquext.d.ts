// The public API. Written by `npm run api`.
// Entries: . ./decorquest ./decorators ./client ./streams ./fetch ./undici ./download ./reverse-proxy ./servertest ./dist/hyperquext.min.js ./dist/hyperquext.full.min.js ./package.json

// ---- client.d.ts
import { Basequest } from "./index.js";
import { OrUndefined } from "./shared/types2.js";
import { Hyperquext, RequestOptions, RequestFunction } from "./index.js";
import { HttpErrorsOptions, FollowRedirectsOptions, DecompressOptions, RetryOptions, MetaRefreshOptions, CacheOptions, ThrottleOptions, RobotsOptions, BearerOptions, DigestOptions, DnsCacheOptions, AllowAddressOptions, RotateProxiesOptions } from "./decorators.js";
import { CookieOptions } from "./decorators.js";
type Stage = "attachBodyToResponse" | "httpErrors" | "followRedirects" | "metaRefresh" | "robots" | "bearer" | "decompress" | "retry" | "digest" | "rotateProxies" | "dnsCache" | "allowAddress" | "cookies" | "cache" | "throttle";
interface ClientOptions extends HttpErrorsOptions, FollowRedirectsOptions, DecompressOptions, RetryOptions, MetaRefreshOptions, CookieOptions, CacheOptions, ThrottleOptions, RobotsOptions, BearerOptions, DigestOptions, DnsCacheOptions, AllowAddressOptions, RotateProxiesOptions {
}
type ClientDefaults<Extra = object> = OrUndefined<RequestOptions & ClientOptions & {
    basequest?: Basequest;
}> & Extra;
interface Client<Extra = object> extends Hyperquext<ClientOptions & Extra> {
    extend(defaults: ClientDefaults<Extra>): Client<Extra>;
    use<Added>(decorator: (inner: Hyperquext<ClientOptions & Extra>) => RequestFunction<Added>, place?: {
        inside?: Stage | undefined;
    }): Client<Extra & Added>;
}
declare function createClient(defaults?: ClientDefaults): Client;
export { createClient };
export type { Client, ClientDefaults, ClientOptions, Stage };

// ---- decorators.d.ts
import { CookieOptions } from "./shared/options.js";
import { Decorator } from "./index.js";
import { CacheOptions } from "./shared/throttle.js";
export { AllowAddressOptions, BearerOptions, CacheStore, DecompressOptions, DigestOptions, DnsCacheOptions, FollowRedirectsOptions, HttpErrorsOptions, MetaRefreshOptions, RetryOptions, RobotsOptions, RotateProxiesOptions, StoredBody, StoredHead, StoredResponse, ThrottleOptions, allowAddress, bearer, decompress, digest, dnsCache, followRedirects, httpErrors, metaRefresh, retry, robots, rotateProxies, throttle } from "./shared/throttle.js";
export { RedirectOptions } from "./shared/next-hop.js";
export { hyperquextDirect } from "./shared/direct.js";
declare const cookies: Decorator<CookieOptions>;
declare const cache: Decorator<CacheOptions>;
export { CacheOptions, CookieOptions, cache, cookies };

// ---- decorquest.d.ts
import { Basequest } from "./index.js";
import { CookieOptions } from "./shared/options.js";
declare function attachAuthorizationHeader<Extra>(request: Basequest<Extra>): Basequest<Extra>;
declare function cookiequest<Extra>(request: Basequest<Extra>): Basequest<Extra & CookieOptions>;
declare function disableGlobalAgent<Extra>(request: Basequest<Extra>): Basequest<Extra>;
interface ProxyOptions {
    proxy?: string | URL | false;
}
declare function proxyquest<Extra>(request: Basequest<Extra>): Basequest<Extra & ProxyOptions>;
declare function tunnelquest<Extra>(request: Basequest<Extra>): Basequest<Extra & ProxyOptions>;
interface TimeoutquestOptions {
    responseTimeout?: number;
}
declare function timeoutquest<Extra>(request: Basequest<Extra>): Basequest<Extra & TimeoutquestOptions>;
declare const request: Basequest;
export { CookieOptions, attachAuthorizationHeader, attachAuthorizationHeader as attachAuthorizationHeaders, cookiequest, disableGlobalAgent, proxyquest, request, timeoutquest, tunnelquest };
export type { ProxyOptions, TimeoutquestOptions };

// ---- download.d.ts
import { Progress } from "./index.js";
import { OrUndefined } from "./shared/types2.js";
import { HyperquextResponse, RequestOptions, RequestFunction } from "./index.js";
interface DownloadOptions extends RequestOptions {
    integrity?: string;
    onProgress?: (progress: Progress) => void;
    overwrite?: boolean;
}
interface Download {
    path: string;
    bytes: number;
    res: HyperquextResponse;
}
declare function download<Extra>(client: RequestFunction<Extra>, url: string | URL, destination: string | URL, given?: OrUndefined<DownloadOptions> & NoInfer<Extra>): Promise<Download>;
export { download };
export type { Download, DownloadOptions };

// ---- fetch.d.ts
import { RequestFunction, RequestProxy } from "./index.js";
type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;
declare function createFetch<Extra>(client?: RequestFunction<Extra>): Fetch;
declare function toResponse(request: RequestProxy): Promise<Response>;
export { createFetch, toResponse };
export type { Fetch };

// ---- index.d.ts
import { afterRedirect } from "./shared/next-hop.js";
import { RedirectOptions } from "./decorators.js";
import { Payload, ParsedOptions, RequestOptions, HyperquextResponse, Decorator, RequestFunction, RequestProxy, Callback, Hyperquext } from "./shared/types2.js";
export { BodySource, Fields, Redirect, RequestEvents, Timeouts, Timings } from "./shared/types2.js";
import { RequestHeaders, HeaderValue, ClientRequest } from "./shared/types.js";
export { Basequest, IncomingMessage, Progress, TransportOptions } from "./shared/types.js";
import { parseArgs, consumeForcedOption, redirector } from "./shared/direct.js";
interface InterceptContext {
    emit(event: string, ...args: unknown[]): void;
    readonly signal: AbortSignal;
    canReplay(options: {
        payload?: Payload | null;
    }): boolean;
}
interface SureFields {
    EHTTPSTATUS: "statusCode";
    ESCHEMA: "issues";
    ETIMEDOUT: "phase";
    ETOOMANYREDIRECTS: "redirects";
}
type OtherCode = "ABORT_ERR" | "EADDRBLOCKED" | "ECACHE" | "EDECODE" | "EINTEGRITY" | "EINVAL" | "ELOOP" | "ENETWORK" | "ENOROUTE" | "ENOTREPLAYABLE" | "EPARSE" | "EPROXY" | "EREDIRECT" | "ERESUME" | "EROBOTS" | "EROUTE" | "ETOOLARGE" | "EUNSUPPORTED" | "EBUSY" | "EEXIST" | "ENOSPC" | "ECONNRESET" | "ECONNREFUSED" | "ENOTFOUND" | "EAI_AGAIN" | "EPIPE" | "EHOSTUNREACH" | "ENETUNREACH" | `ERR_${string}` | `HPE_${string}`;
type ErrorCode = keyof SureFields | OtherCode;
type KnownError = {
    [Code in keyof SureFields]: HyperquextError & {
        code: Code;
    } & Required<Pick<HyperquextError, SureFields[Code]>>;
}[keyof SureFields] | (HyperquextError & {
    code: OtherCode;
});
declare class HyperquextError extends Error {
    code: string;
    statusCode?: number;
    headers?: Record<string, string | string[] | undefined>;
    body?: string;
    truncated?: boolean;
    issues?: readonly {
        readonly message: string;
        readonly path?: readonly (PropertyKey | {
            readonly key: PropertyKey;
        })[] | undefined;
    }[];
    phase?: "connect" | "response" | "idle" | "total";
    redirects?: {
        statusCode: number | string;
        redirectUri: string;
    }[];
    offset?: number;
    line?: number;
    constructor(code: string, message: string, options?: {
        cause?: unknown;
    });
    static [Symbol.hasInstance]<Instance>(this: {
        prototype: Instance;
    }, value: unknown): value is HyperquextError extends Instance ? KnownError : Instance;
}
declare function isNetworkFailure(error: unknown): boolean;
type Next<Added = object> = (options: (ParsedOptions & Added) | RequestOptions | (RequestOptions & Record<string, unknown>)) => Promise<HyperquextResponse>;
type Interceptor<Added = object> = (options: ParsedOptions & Added, next: Next<Added>, context: InterceptContext) => HyperquextResponse | Promise<HyperquextResponse>;
declare function intercept<Added = object>(interceptor: Interceptor<Added>): Decorator<Added>;
type HeaderChanges = Record<string, HeaderValue | undefined>;
declare function getHeader(headers: RequestHeaders | undefined, name: string): string | undefined;
declare function withHeaders<Options extends {
    headers?: RequestHeaders;
}>(options: Options, changes: HeaderChanges): Options;
declare function isIdempotent(method: string): boolean;
type ResponseBody = string | Uint8Array | AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array>;
interface ResponseParts {
    statusCode?: number;
    statusMessage?: string;
    headers?: Record<string, HeaderValue | undefined>;
    body?: ResponseBody | null;
}
declare function createResponse(parts?: ResponseParts, replaced?: HyperquextResponse): HyperquextResponse;
declare function discard(response: HyperquextResponse): void;
declare function sleep(milliseconds: number, signal?: AbortSignal): Promise<void>;
declare function bindMethod<Extra>(method: string, request: RequestFunction<Extra>): RequestFunction<Extra>;
declare function getFinalRequestFromHyperquext(proxy: RequestProxy, callback: (error: null, request: ClientRequest) => void): void;
declare function getResponseFromClientRequest(request: ClientRequest, callback: (error: null, response: HyperquextResponse) => void): void;
declare function createRequestProxy(options?: RequestOptions, callback?: Callback): RequestProxy;
declare const helpers: {
    afterRedirect: typeof afterRedirect;
    discard: typeof discard;
    isIdempotent: typeof isIdempotent;
    isNetworkFailure: typeof isNetworkFailure;
    sleep: typeof sleep;
    bindMethod: typeof bindMethod;
    getFinalRequestFromHyperquext: typeof getFinalRequestFromHyperquext;
    getResponseFromClientRequest: typeof getResponseFromClientRequest;
    getHeader: typeof getHeader;
    withHeaders: typeof withHeaders;
};
declare const devcorators: {
    intercept: typeof intercept;
    parseArgs: typeof parseArgs;
    attachBodyToResponse: Decorator;
    consumeForcedOption: typeof consumeForcedOption;
    redirector: typeof redirector;
};
declare const decorators: {
    hyperquextDirect: Decorator<RedirectOptions>;
};
declare const members: {
    createRequestProxy: typeof createRequestProxy;
    createProxy: typeof createRequestProxy;
    createResponse: typeof createResponse;
    helpers: {
        afterRedirect: typeof afterRedirect;
        discard: typeof discard;
        isIdempotent: typeof isIdempotent;
        isNetworkFailure: typeof isNetworkFailure;
        sleep: typeof sleep;
        bindMethod: typeof bindMethod;
        getFinalRequestFromHyperquext: typeof getFinalRequestFromHyperquext;
        getResponseFromClientRequest: typeof getResponseFromClientRequest;
        getHeader: typeof getHeader;
        withHeaders: typeof withHeaders;
    };
    devcorators: {
        intercept: typeof intercept;
        parseArgs: typeof parseArgs;
        attachBodyToResponse: Decorator;
        consumeForcedOption: typeof consumeForcedOption;
        redirector: typeof redirector;
    };
    decorators: {
        hyperquextDirect: Decorator<RedirectOptions>;
    };
    HyperquextError: typeof HyperquextError;
};
declare const hyperquext: Hyperquext & typeof members & {
    hyperquext: Hyperquext;
};
export { Callback, ClientRequest, Decorator, HeaderValue, Hyperquext, HyperquextError, HyperquextResponse, ParsedOptions, Payload, RequestFunction, RequestHeaders, RequestOptions, RequestProxy, createRequestProxy as createProxy, createRequestProxy, createResponse, decorators, hyperquext as default, devcorators, helpers, hyperquext };
export type { ErrorCode, InterceptContext, Interceptor, KnownError, Next, ResponseParts };

// ---- reverse-proxy.d.ts
import { EventEmitter } from "node:events";
import { IncomingMessage, ServerResponse } from "node:http";
import { Http2ServerRequest, Http2ServerResponse } from "node:http2";
import { Duplex, Readable, Writable } from "node:stream";
import { Timeouts, RequestFunction } from "./index.js";
interface ReverseProxyOptions {
    timeout?: number | Timeouts;
    changeOrigin?: boolean;
    trustForwarded?: boolean;
    request?: RequestFunction;
}
type Address = string | URL | null | undefined | false;
type Resolved = (error: unknown, address?: Address) => void;
type Target = string | URL | ((req: IncomingMessage, done: Resolved) => Address | Promise<Address | void> | void);
interface ReverseProxyEvents {
    request: [
        req: IncomingMessage,
        res: ServerResponse
    ];
    route: [
        req: IncomingMessage,
        address: string
    ];
    proxyError: [
        error: Error & {
            status: number;
        },
        req: IncomingMessage
    ];
}
interface ReverseProxy extends EventEmitter<ReverseProxyEvents> {
    handler(): (req: IncomingMessage | Http2ServerRequest, res: ServerResponse | Http2ServerResponse, next?: (error: unknown) => void) => void;
    upgrade(): (req: IncomingMessage, socket: Duplex, head: Buffer) => void;
    duplex(req: IncomingMessage, res: ServerResponse): Duplex;
    proxy(req: IncomingMessage, res: ServerResponse, address: string | URL, input?: Readable, output?: Writable): void;
    resolve(req: IncomingMessage, done: Resolved): void;
}
declare function reverseProxy(target: Target, options?: ReverseProxyOptions): ReverseProxy;
declare namespace reverseProxy {
    var proxy: (req: IncomingMessage, res: ServerResponse, address: string | URL, input?: Readable, output?: Writable) => void;
}
export { reverseProxy };
export type { Address, Resolved, ReverseProxy, ReverseProxyEvents, ReverseProxyOptions, Target };

// ---- servertest.d.ts
import { ResponseHeaders } from "./shared/types.js";
import { RequestOptions, RequestProxy } from "./index.js";
import http from "node:http";
import { Server } from "node:net";
type ServerOrHandler = Server | ((req: http.IncomingMessage, res: http.ServerResponse) => unknown);
interface ServertestOptions extends RequestOptions {
    encoding?: "utf8" | "json";
}
interface ServertestResponse {
    statusCode: number;
    headers: ResponseHeaders;
    body: unknown;
}
type ServertestCallback = (error: (Error & {
    response?: ServertestResponse;
}) | null, response: ServertestResponse) => void;
type ServertestStream = RequestProxy & {
    result(): Promise<ServertestResponse>;
};
declare function servertest(server: ServerOrHandler, uri: string, callback?: ServertestCallback): ServertestStream;
declare function servertest(server: ServerOrHandler, uri: string, options?: ServertestOptions, callback?: ServertestCallback): ServertestStream;
export { servertest };
export type { ServertestCallback, ServertestOptions, ServertestResponse, ServertestStream };

// ---- shared/direct.d.ts
import { ParsedOptions, Callback, RequestProxy, Hyperquext, RequestFunction, Decorator } from "./types2.js";
import { RedirectOptions } from "./next-hop.js";
type ParsedRequestFunction<Extra = object> = (uri: string, options: ParsedOptions & Extra, callback: Callback | undefined) => RequestProxy;
declare function parseArgs<Extra = object>(request: ParsedRequestFunction<Extra>): Hyperquext<Extra>;
declare function consumeForcedOption<Extra>(request: RequestFunction<Extra>, option: string): Hyperquext<Extra>;
declare function redirector<Extra>(inner: RequestFunction<Extra>): Hyperquext<Extra & RedirectOptions>;
declare function redirector<Extra = object>(inner: ParsedRequestFunction<Extra>): Hyperquext<Extra & RedirectOptions>;
declare const hyperquextDirect: Decorator<RedirectOptions>;
export { consumeForcedOption, hyperquextDirect, parseArgs, redirector };

// ---- shared/next-hop.d.ts
import { ParsedOptions, HyperquextResponse } from "./types2.js";
interface RedirectOptions {
    maxRedirects?: number;
    allowRedirectHeaders?: readonly string[];
}
declare function afterRedirect<Options extends ParsedOptions>(options: Options, response: HyperquextResponse): Options | undefined;
export { afterRedirect };
export type { RedirectOptions };

// ---- shared/options.d.ts
interface CookieOptions {
    jar?: boolean | {
        setCookie(...args: never[]): unknown;
    };
}
export type { CookieOptions };

// ---- shared/pacer.d.ts
interface Pace {
    concurrency?: number;
    perSecond?: number;
}
export type { Pace };

// ---- shared/throttle.d.ts
import { Decorator, HyperquextResponse, ParsedOptions } from "./types2.js";
import { ResponseHeaders } from "./types.js";
import { RedirectOptions } from "./next-hop.js";
import { Pace } from "./pacer.js";
interface AllowAddressOptions {
    allowAddress?: "public" | ((address: string) => boolean);
}
declare const allowAddress: Decorator<AllowAddressOptions>;
type TokenSource = () => string | Promise<string>;
interface BearerOptions {
    bearer?: string | TokenSource | false;
}
declare const bearer: Decorator<BearerOptions>;
interface StoredHead {
    statusCode: number;
    statusMessage: string;
    headers: ResponseHeaders;
    requestHeaders: Record<string, string>;
    requestTimestamp: number;
    responseTimestamp: number;
    credentials: string;
    variant: string;
    privateTo?: string;
    format?: number;
}
interface StoredBody {
    size: number;
    chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
    offset?: number;
    close?(): unknown;
}
interface StoredResponse {
    head: StoredHead;
    open(part?: (size: number) => [
        first: number,
        last: number
    ] | undefined): Promise<StoredBody | undefined>;
    refresh?(head: StoredHead): Promise<boolean>;
    remove?(): Promise<void>;
}
interface CacheStore {
    find(url: string): Promise<StoredResponse[]>;
    save(url: string, head: StoredHead, body: AsyncIterable<Uint8Array>): Promise<void>;
    invalidate(url: string): Promise<void>;
}
interface KeyValueStore {
    get(key: string): unknown;
    set(key: string, value: string, ttl: number): unknown;
    delete(key: string): unknown;
}
interface HttpBasicCache extends CacheRules {
    getResponse(url: string, callback: (error: Error | null, response?: unknown) => void): void;
    setResponse(url: string, response: unknown): void;
    invalidateResponse(url: string, callback: (error?: Error | null) => void): void;
}
interface CacheRules {
    canCache?(response: HyperquextResponse, byRules: boolean): boolean;
    isMatch?(requestHeaders: Record<string, string>, stored: StoredHead, byRules: boolean): boolean;
    isExpired?(stored: StoredHead, byRules: boolean): boolean;
}
interface CacheOptions extends CacheRules {
    cache?: boolean | "memory" | "file" | CacheStore | KeyValueStore | HttpBasicCache | null;
    cacheDir?: string;
    cacheSize?: number;
    cacheShared?: boolean;
    cacheTimeout?: number;
    ignoreFailedInvalidation?: boolean;
}
interface DecompressOptions {
    decompress?: boolean;
    maxContentCodings?: number;
}
declare const decompress: Decorator<DecompressOptions>;
interface DigestOptions {
    digest?: boolean;
}
declare const digest: Decorator<DigestOptions>;
interface DnsCacheOptions {
    dnsCache?: boolean | number;
}
declare const dnsCache: Decorator<DnsCacheOptions>;
interface HttpErrorsOptions {
    throwHttpErrors?: boolean;
}
declare const httpErrors: Decorator<HttpErrorsOptions>;
interface MetaRefreshOptions extends RedirectOptions {
    metaRefresh?: boolean;
    maxRefreshDelay?: number;
}
declare const metaRefresh: Decorator<MetaRefreshOptions>;
interface FollowRedirectsOptions extends RedirectOptions {
    followRedirects?: boolean;
}
declare const followRedirects: Decorator<FollowRedirectsOptions>;
interface RetryAfterOptions {
    maxRetryAfter?: number;
}
type Failure = Error & {
    code?: string;
    phase?: string;
};
type Decide<Answer> = (error: Failure | null, response: HyperquextResponse | undefined, attempt: number) => Answer;
interface RetryOptions extends RetryAfterOptions {
    retry?: boolean | number | Decide<boolean>;
    maxRetries?: number;
    retryDelay?: number | Decide<number>;
}
declare const retry: Decorator<RetryOptions>;
interface RobotsOptions {
    robots?: boolean | string;
}
declare const robots: Decorator<RobotsOptions>;
type ProxyChoice = string | URL | false | readonly (string | URL)[];
interface RotateProxiesOptions {
    proxy?: ProxyChoice | ((options: ParsedOptions) => ProxyChoice | Promise<ProxyChoice>);
}
declare const rotateProxies: Decorator<RotateProxiesOptions>;
interface ThrottleLimits extends Pace {
    wait?: (origin: string, context: {
        signal: AbortSignal;
    }) => Promise<unknown>;
}
interface ThrottleOptions extends RetryAfterOptions {
    throttle?: ThrottleLimits | false;
}
declare const throttle: Decorator<ThrottleOptions>;
export { allowAddress, bearer, decompress, digest, dnsCache, followRedirects, httpErrors, metaRefresh, retry, robots, rotateProxies, throttle };
export type { AllowAddressOptions, BearerOptions, CacheOptions, CacheStore, DecompressOptions, DigestOptions, DnsCacheOptions, FollowRedirectsOptions, HttpErrorsOptions, MetaRefreshOptions, RetryOptions, RobotsOptions, RotateProxiesOptions, StoredBody, StoredHead, StoredResponse, ThrottleOptions };

// ---- shared/types.d.ts
import { RequestOptions } from "node:https";
import { Readable, Duplex } from "node:stream";
import { ConnectionOptions } from "node:tls";
type IfResolved<Probe, Then, Else> = [
    0
] extends [
    1 & Probe
] ? Else : Then;
type Listener = {
    listen(...args: unknown[]): void;
}["listen"];
interface Emitter {
    on(event: string, listener: Listener): this;
    once(event: string, listener: Listener): this;
    prependOnceListener(event: string, listener: Listener): this;
    removeListener(event: string, listener: Listener): this;
    listenerCount(event: string): number;
    emit(event: string, ...args: unknown[]): boolean;
}
type OwnBytes = ReturnType<Uint8Array["slice"]>;
type Encoding = "utf8" | "utf-8" | "utf16le" | "utf-16le" | "ucs2" | "ucs-2" | "latin1" | "binary" | "ascii" | "base64" | "hex";
type ByteOrder = "LE" | "BE";
type NumberType = "Int8" | "UInt8" | `${"Int16" | "UInt16" | "Int32" | "UInt32" | "Float" | "Double"}${ByteOrder}`;
type NumberReaders = Record<`read${NumberType}`, (offset?: number) => number> & Record<`readBig${"Int64" | "UInt64"}${ByteOrder}`, (offset?: number) => bigint>;
interface PortableChunk extends OwnBytes, NumberReaders {
    toString(encoding?: Encoding, start?: number, end?: number): string;
    slice(start?: number, end?: number): PortableChunk;
    subarray(start?: number, end?: number): PortableChunk;
    indexOf(sought: number | string | Uint8Array, from?: number): number;
    includes(sought: number | string | Uint8Array, from?: number): boolean;
    equals(other: Uint8Array): boolean;
    copy(target: Uint8Array, at?: number, start?: number, end?: number): number;
}
interface Decoded {
    readonly "~text"?: true;
    [Symbol.asyncIterator]<Text extends string>(): AsyncIterableIterator<Text | string>;
    on(event: "data", listener: (text: string) => void): this;
    once(event: "data", listener: (text: string) => void): this;
    read(size?: number): string | null;
}
type ItemOf<Stream> = "~text" extends keyof Stream ? string : PortableChunk;
type PipeSink = Record<"write" | "end" | "on" | "once" | "emit" | "removeListener", (...args: never) => unknown>;
interface PortableReadable extends Emitter {
    readonly destroyed: boolean;
    readonly errored: Error | null;
    readonly readable: boolean;
    readonly readableEnded: boolean;
    readonly readableFlowing: boolean | null;
    readonly readableLength: number;
    readonly readableHighWaterMark: number;
    [Symbol.asyncIterator](): AsyncIterableIterator<ItemOf<this>>;
    read(size?: number): PortableChunk | string | null;
    unshift(chunk: Uint8Array | string): void;
    setEncoding(encoding: string): Decoded & this;
    pause(): this;
    resume(): this;
    isPaused(): boolean;
    pipe<Sink extends PipeSink>(sink: Sink, options?: {
        end?: boolean;
    }): Sink;
    unpipe(sink?: object): this;
    destroy(error?: Error): this;
    on(event: "data", listener: (chunk: PortableChunk) => void): this;
    on(event: "error", listener: (error: Error) => void): this;
    on(event: string, listener: Listener): this;
    once(event: "data", listener: (chunk: PortableChunk) => void): this;
    once(event: "error", listener: (error: Error) => void): this;
    once(event: string, listener: Listener): this;
    off(event: string, listener: Listener): this;
    addListener(event: string, listener: Listener): this;
    prependListener(event: string, listener: Listener): this;
    removeAllListeners(event?: string): this;
    listeners(event: string): Listener[];
    rawListeners(event: string): Listener[];
    eventNames(): (string | symbol)[];
    setMaxListeners(count: number): this;
    getMaxListeners(): number;
}
type Written = (error?: Error | null) => void;
interface PortableDuplex extends PortableReadable {
    readonly writable: boolean;
    readonly writableLength: number;
    readonly writableHighWaterMark: number;
    write(chunk: string | Uint8Array, written?: Written): boolean;
    write(text: string, encoding: Encoding, written?: Written): boolean;
    end(finished: () => void): this;
    end(chunk?: string | Uint8Array, finished?: () => void): this;
    end(text: string, encoding: Encoding, finished?: () => void): this;
    setDefaultEncoding(encoding: Encoding): this;
    cork(): void;
    uncork(): void;
}
type Chunk = IfResolved<Readable, Uint8Array, PortableChunk>;
type ReadableBytes = IfResolved<Readable, Readable, PortableReadable>;
type DuplexBytes = IfResolved<Duplex, Duplex, PortableDuplex>;
type Redeclared = "agent" | "headers" | "timeout" | "signal" | "method";
type NodeOptions = IfResolved<RequestOptions, Omit<RequestOptions & Omit<ConnectionOptions, keyof RequestOptions>, Redeclared>, {
    protocol?: string | null;
    host?: string | null;
    hostname?: string | null;
    port?: number | string | null;
    path?: string | null;
    auth?: string | null;
}>;
type HeaderValue = string | number | readonly string[];
type RequestHeaders = Record<string, HeaderValue>;
type ResponseHeaders = Record<string, string | undefined> & {
    "set-cookie"?: string[];
};
type Agent = object;
interface TransportOptions extends NodeOptions {
    method?: string;
    headers?: RequestHeaders;
    agent?: Agent | {
        http?: Agent;
        https?: Agent;
    } | false;
    keepAlive?: boolean;
    http2?: boolean;
    lenient?: boolean;
    transport?: "fetch" | "xhr";
    withCredentials?: boolean;
    credentials?: "omit" | "same-origin" | "include";
    redirect?: "follow" | "manual" | "error";
    fetchInit?: object;
    streamUpload?: boolean;
    maxUploadBuffer?: number;
    maxBytes?: number;
}
interface Progress {
    transferred: number;
    total: number | undefined;
}
interface MessageHead {
    statusCode: number;
    statusMessage: string;
    headers: ResponseHeaders;
    rawHeaders: string[];
    complete: boolean;
    trailers?: ResponseHeaders;
    rawTrailers?: string[];
    httpVersion?: string;
    url: string;
    redirected?: boolean;
}
type IncomingMessage = ReadableBytes & MessageHead;
interface ClientRequest extends Emitter {
    readonly method: string;
    readonly path: string;
    readonly destroyed: boolean;
    readonly headersSent: boolean;
    readonly reusedSocket?: boolean;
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
type Basequest<Extra = object> = (options: TransportOptions & Extra, onResponse?: (response: IncomingMessage) => void) => ClientRequest;
export type { Basequest, Chunk, ClientRequest, DuplexBytes, HeaderValue, IncomingMessage, OwnBytes, Progress, RequestHeaders, ResponseHeaders, TransportOptions };

// ---- shared/types2.d.ts
import { TransportOptions, HeaderValue, RequestHeaders, Basequest, ClientRequest, IncomingMessage, Progress, Chunk, OwnBytes, DuplexBytes } from "./types.js";
type FieldValue = string | number | boolean | bigint | null | undefined;
type Fields = string | URLSearchParams | Record<string, FieldValue | readonly FieldValue[]> | object;
type BodySource = string | ArrayBuffer | ArrayBufferView | Blob | FormData | URLSearchParams | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;
interface Payload {
    readonly length?: number | undefined;
    readonly type?: string;
    readonly bytes?: Uint8Array;
    readonly blob?: Blob;
    readonly replayable: boolean;
    open(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
    readonly pending?: Promise<unknown> | undefined;
    renew?(): Payload;
    close?(): void;
}
interface Timeouts {
    connect?: number;
    response?: number;
    idle?: number;
    total?: number;
}
type OrUndefined<Options> = {
    [Name in keyof Options]: Options[Name] | undefined;
};
interface RequestOptions extends Omit<TransportOptions, "headers"> {
    uri?: string | URL;
    url?: string | URL;
    trace?: boolean | ((line: string) => void);
    baseUrl?: string | URL;
    query?: Fields | null;
    pathAsIs?: boolean;
    headers?: Record<string, HeaderValue | undefined> | Iterable<readonly [
        string,
        string
    ]> | readonly string[];
    body?: BodySource | (() => BodySource | Promise<BodySource>) | boolean | null;
    json?: unknown;
    form?: Fields;
    payload?: Payload | null;
    duplex?: boolean;
    maxReplayBytes?: number;
    charset?: string;
    replaceInvalid?: boolean;
    signal?: AbortSignal | null;
    timeout?: number | Timeouts;
}
interface Location {
    href: string;
    protocol: string;
    host: string;
    hostname: string;
    port: string | null;
    path: string;
    pathname: string;
    search: string | null;
    userinfo: string | undefined;
}
interface ParsedOptions extends Omit<RequestOptions, keyof Location>, Location {
    uri: string;
    method: string;
    headers: RequestHeaders;
    basequest?: Basequest;
}
interface Redirect {
    statusCode: number | string;
    redirectUri: string;
}
interface Timings {
    dns?: number;
    connect?: number;
    tls?: number;
    firstByte?: number;
    total?: number;
}
interface ResponseExtras {
    request: ParsedOptions & {
        redirects?: Redirect[];
    };
    timings: Timings;
    body?: string;
    fromCache?: boolean;
    proxy?: string;
    $redirect?: Redirect;
}
type HyperquextResponse = IncomingMessage & ResponseExtras;
type Callback = (this: RequestProxy, error: Error | null, response?: HyperquextResponse) => void;
interface StandardSchema<Output> {
    readonly "~standard": {
        validate(value: unknown): SchemaResult<Output> | Promise<SchemaResult<Output>>;
    };
}
interface SchemaIssue {
    readonly message: string;
    readonly path?: readonly (PropertyKey | {
        readonly key: PropertyKey;
    })[] | undefined;
}
type SchemaResult<Output> = {
    readonly value: Output;
    readonly issues?: undefined;
} | {
    readonly issues: readonly SchemaIssue[];
};
interface Retry {
    attempt: number;
    delay: number;
    error?: Error;
    statusCode?: number;
    offset?: number;
}
interface RequestEvents {
    request: [
        request: ClientRequest
    ];
    finalRequest: [
        request: ClientRequest
    ];
    response: [
        response: HyperquextResponse
    ];
    redirect: [
        response: HyperquextResponse
    ];
    retry: [
        retry: Retry
    ];
    cacheError: [
        error: Error
    ];
    uploadProgress: [
        progress: Progress
    ];
    downloadProgress: [
        progress: Progress
    ];
    timeout: [
    ];
    data: [
        chunk: Chunk
    ];
    end: [
    ];
    error: [
        error: Error & {
            code?: string;
        }
    ];
    close: [
    ];
}
interface RequestMembers {
    reqopts: ParsedOptions;
    finalRequest: ClientRequest | undefined;
    res: HyperquextResponse | undefined;
    readonly response: HyperquextResponse | undefined;
    readonly request: ParsedOptions & {
        options: ParsedOptions;
        duplex: boolean;
    };
    setHeader(name: string, value: HeaderValue): this;
    setLocation(uri: string | URL): this;
    abort(): this;
    setTimeout(milliseconds: number, listener?: () => void): this;
    setNoDelay(noDelay?: boolean): this;
    setSocketKeepAlive(enable?: boolean, initialDelay?: number): this;
    whenResponse(): Promise<HyperquextResponse>;
    bytes(): Promise<OwnBytes>;
    arrayBuffer(): Promise<ArrayBuffer>;
    blob(): Promise<Blob>;
    text(): Promise<string>;
    json<Output = unknown>(schema?: StandardSchema<Output>): Promise<Output>;
}
interface TypedEvents {
    on(event: "error", listener: (...args: RequestEvents["error"]) => void): this;
    on<Event extends keyof RequestEvents>(event: Event, listener: (...args: RequestEvents[Event]) => void): this;
    once<Event extends keyof RequestEvents>(event: Event, listener: (...args: RequestEvents[Event]) => void): this;
}
type RequestProxy = TypedEvents & RequestMembers & DuplexBytes;
type Options<Extra> = OrUndefined<RequestOptions & {
    basequest?: Basequest<never>;
}> & OrUndefined<Extra>;
type LowLevelOptions = {
    basequest: Basequest<never>;
} & Record<string, unknown>;
interface RequestFunction<Extra = object> {
    (uri: string | URL, options: Options<Extra> & LowLevelOptions, callback?: Callback): RequestProxy;
    (options: Options<Extra> & LowLevelOptions, callback?: Callback): RequestProxy;
    (uriOrOptions: string | URL | Options<Extra>, callback?: Callback): RequestProxy;
    (uri?: string | URL, options?: Options<Extra>, callback?: Callback): RequestProxy;
    readonly "~options"?: Partial<Extra>;
}
type Verb = "get" | "post" | "put" | "patch" | "delete" | "head";
type Hyperquext<Extra = object> = RequestFunction<Extra> & Record<Verb, RequestFunction<Extra>>;
type Decorator<Added = object> = <Extra>(inner: RequestFunction<Extra>) => Hyperquext<Extra & Added>;
export type { BodySource, Callback, Decorator, Fields, Hyperquext, HyperquextResponse, OrUndefined, ParsedOptions, Payload, Redirect, RequestEvents, RequestFunction, RequestMembers, RequestOptions, RequestProxy, Timeouts, Timings };

// ---- streams.d.ts
import { RequestMembers } from "./shared/types2.js";
import { RequestProxy, HyperquextResponse, RequestOptions, RequestFunction } from "./index.js";
import { Pace } from "./shared/pacer.js";
interface ServerSentEvent {
    event: string;
    data: string;
    id: string;
    retry?: number;
}
type ByteSource = AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array>;
interface LinesOptions {
    charset?: string;
    replaceInvalid?: boolean;
    maxLineBytes?: number;
}
declare function lines(source: ByteSource, options?: LinesOptions): AsyncGenerator<string, void, undefined>;
declare function ndjson<Value = unknown>(source: ByteSource, options?: LinesOptions): AsyncGenerator<Value, void, undefined>;
interface SseOptions {
    maxEventBytes?: number;
    lastEventId?: string;
    retryDelay?: number;
    maxRetries?: number;
    signal?: AbortSignal;
}
type EventStreamOpener = (headers: Record<string, string>) => RequestProxy | Promise<RequestProxy>;
type Events = AsyncGenerator<ServerSentEvent, void, undefined>;
declare function sse(source: ByteSource | EventStreamOpener, options?: SseOptions): Events;
interface EachOptions extends Pace {
    concurrency?: number;
    ordered?: boolean;
    signal?: AbortSignal;
}
type Outcome<Input, Value> = {
    input: Input;
    value: Value;
    error?: undefined;
} | {
    input: Input;
    value?: undefined;
    error: unknown;
};
type Items<Item> = Iterable<Item> | AsyncIterable<Item>;
declare function each<Input, Value>(inputs: Items<Input>, work: (input: Input, context: {
    signal: AbortSignal;
}) => Value | PromiseLike<Value>, options?: EachOptions): AsyncGenerator<Outcome<Input, Value>, void, undefined>;
declare function batch<Item>(items: Items<Item>, size: number): AsyncGenerator<Item[], void, undefined>;
interface Page extends Pick<RequestMembers, "bytes" | "text" | "json"> {
    url: string;
    res: HyperquextResponse;
}
type NextPage = string | URL | null | undefined | false;
interface PaginateOptions extends RequestOptions {
    next?: (page: Page) => NextPage | Promise<NextPage>;
    maxPages?: number;
}
declare function paginate<Extra>(request: RequestFunction<Extra>, url: string | URL, given?: PaginateOptions & NoInfer<Extra>): AsyncGenerator<Page, void, undefined>;
export { batch, each, lines, ndjson, paginate, sse };
export type { ByteSource, EachOptions, LinesOptions, Outcome, Page, PaginateOptions, ServerSentEvent, SseOptions };

// ---- undici.d.ts
import { Basequest } from "./index.js";
interface UndiciOptions {
    dispatcher?: {
        dispatch(...args: never[]): unknown;
    };
    http2?: boolean;
}
declare function undiciRequest({ dispatcher, http2 }?: UndiciOptions): Basequest;
export { undiciRequest };
export type { UndiciOptions };
