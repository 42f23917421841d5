// The public API. Written by `npm run api`.
// Entries: . ./decorquest ./decorators ./client ./streams ./undici ./reverse-proxy ./servertest ./dist/hyperquext.min.js ./dist/hyperquext.full.min.js ./package.json

// ---- client.d.ts
import { Hyperquext, RequestOptions, RequestFunction } from "./index.js";
import { HttpErrorsOptions, FollowRedirectsOptions, DecompressOptions, RetryOptions, MetaRefreshOptions, CacheOptions, ThrottleOptions } from "./decorators.js";
import { CookieOptions } from "./decorators.js";
import { ProxyOptions } from "./decorquest.js";
import { Basequest } from "./index.js";
interface ClientOptions extends HttpErrorsOptions, FollowRedirectsOptions, DecompressOptions, RetryOptions, MetaRefreshOptions, CookieOptions, CacheOptions, ThrottleOptions, ProxyOptions {
}
type ClientDefaults<Extra = object> = RequestOptions & ClientOptions & Extra & {
    basequest?: Basequest;
};
interface Client<Extra = object> extends Hyperquext<ClientOptions & Extra> {
    extend(defaults: ClientDefaults<Extra>): Client<Extra>;
    use<Added>(decorator: (inner: Hyperquext<ClientOptions & Extra>) => RequestFunction<Added>): Client<Extra & Added>;
}
declare function createClient(defaults?: ClientDefaults): Client;
export { createClient };
export type { Client, ClientDefaults, ClientOptions };

// ---- decorators.d.ts
import { CookieOptions } from "./shared/cookie-jar.js";
import { Decorator } from "./index.js";
import { CacheOptions } from "./shared/throttle.js";
export { CacheStore, DecompressOptions, FollowRedirectsOptions, HttpErrorsOptions, MetaRefreshOptions, RetryOptions, StoredBody, StoredHead, StoredResponse, ThrottleOptions, decompress, followRedirects, httpErrors, metaRefresh, retry, throttle } from "./shared/throttle.js";
export { RedirectOptions } from "./shared/redirect-loop.js";
export { hyperquextDirect } from "./shared/redirector.js";
declare const cookies: Decorator<CookieOptions>;
declare const cache: Decorator<CacheOptions>;
export { CacheOptions, CookieOptions, cache, cookies };

// ---- decorquest.d.ts
import { Basequest } from "./index.js";
import { CookieOptions } from "./shared/cookie-jar.js";
export { ProxyOptions, proxyquest, tunnelquest } from "./shared/proxyquest.js";
declare function attachAuthorizationHeader<Extra>(request: Basequest<Extra>): Basequest<Extra>;
declare function cookiequest<Extra>(request: Basequest<Extra>): Basequest<Extra & CookieOptions>;
declare function disableGlobalAgent<Extra>(request: Basequest<Extra>): Basequest<Extra>;
interface TimeoutquestOptions {
    responseTimeout?: number;
}
declare function timeoutquest<Extra>(request: Basequest<Extra>): Basequest<Extra & TimeoutquestOptions>;
declare const request: Basequest;
export { CookieOptions, attachAuthorizationHeader, attachAuthorizationHeader as attachAuthorizationHeaders, cookiequest, disableGlobalAgent, request, timeoutquest };
export type { TimeoutquestOptions };

// ---- index.d.ts
import { RedirectOptions } from "./decorators.js";
import { Payload, ParsedOptions, RequestOptions, HyperquextResponse, Decorator, RequestProxy, Callback, RequestFunction, Hyperquext } from "./shared/types.js";
export { BodySource, Fields, Redirect, RequestEvents, Timeouts, Timings } from "./shared/types.js";
import { parseArgs, consumeForcedOption, redirector } from "./shared/redirector.js";
import { RequestHeaders, HeaderValue, ClientRequest } from "./shared/types2.js";
export { Basequest, IncomingMessage, Progress, TransportOptions } from "./shared/types2.js";
interface InterceptContext {
    emit(event: string, ...args: unknown[]): void;
    readonly signal: AbortSignal;
    canReplay(options: {
        payload?: Payload | null;
    }): boolean;
}
type Next<Added = object> = (options: (ParsedOptions & Added) | RequestOptions) => Promise<HyperquextResponse>;
type Interceptor<Added = object> = (options: ParsedOptions & Added, next: Next<Added>, context: InterceptContext) => HyperquextResponse | Promise<HyperquextResponse>;
declare function intercept<Added = object>(interceptor: Interceptor<Added>): Decorator<Added>;
type HeaderChanges = Record<string, HeaderValue | undefined>;
declare function getHeader(headers: RequestHeaders | undefined, name: string): string | undefined;
declare function withHeaders<Options extends {
    headers?: RequestHeaders;
}>(options: Options, changes: HeaderChanges): Options;
declare function getFinalRequestFromHyperquext(proxy: RequestProxy, callback: (error: null, request: ClientRequest) => void): void;
declare function getResponseFromClientRequest(request: ClientRequest, callback: (error: null, response: HyperquextResponse) => void): void;
declare function createRequestProxy(options?: RequestOptions, callback?: Callback): RequestProxy;
type ResponseBody = string | Uint8Array | AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array>;
interface ResponseParts {
    statusCode?: number;
    statusMessage?: string;
    headers?: Record<string, HeaderValue | undefined>;
    body?: ResponseBody | null;
}
declare function createResponse(parts?: ResponseParts, replaced?: HyperquextResponse): HyperquextResponse;
declare function bindMethod<Extra>(method: string, request: RequestFunction<Extra>): RequestFunction<Extra>;
declare class HyperquextError extends Error {
    code: string;
    statusCode?: number;
    headers?: Record<string, string | string[] | undefined>;
    body?: string;
    phase?: "connect" | "response" | "idle" | "total";
    redirects?: {
        statusCode: number | string;
        redirectUri: string;
    }[];
    line?: number;
    constructor(code: string, message: string, options?: {
        cause?: unknown;
    });
    static [Symbol.hasInstance](value: unknown): boolean;
}
declare const helpers: {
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
export type { InterceptContext, Interceptor, Next, ResponseParts };

// ---- reverse-proxy.d.ts
import { EventEmitter } from "node:events";
import { IncomingMessage, ServerResponse } from "node:http";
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
    handler(): (req: IncomingMessage, res: ServerResponse, next?: (error: unknown) => void) => void;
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
import { RequestOptions, RequestProxy } from "./index.js";
import { ResponseHeaders } from "./shared/types2.js";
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

// ---- shared/cookie-jar.d.ts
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

// ---- shared/proxyquest.d.ts
import { Basequest } from "./types2.js";
interface ProxyOptions {
    proxy?: string | URL | false;
}
declare function proxyquest<Extra>(request: Basequest<Extra>): Basequest<Extra & ProxyOptions>;
declare function tunnelquest<Extra>(request: Basequest<Extra>): Basequest<Extra & ProxyOptions>;
export { proxyquest, tunnelquest };
export type { ProxyOptions };

// ---- shared/redirect-loop.d.ts
interface RedirectOptions {
    maxRedirects?: number;
    allowRedirectHeaders?: readonly string[];
}
export type { RedirectOptions };

// ---- shared/redirector.d.ts
import { ParsedOptions, Callback, RequestProxy, Hyperquext, RequestFunction, Decorator } from "./types.js";
import { RedirectOptions } from "./redirect-loop.js";
type ParsedRequestFunction<Extra = object> = (uri: string, options: ParsedOptions & Extra, callback: Callback | undefined) => RequestProxy;
declare function parseArgs<Extra = object>(request: ParsedRequestFunction<Extra>): Hyperquext<Extra>;
declare function consumeForcedOption<Extra>(request: RequestFunction<Extra>, option: string): Hyperquext<Extra>;
declare function redirector<Extra>(inner: RequestFunction<Extra>): Hyperquext<Extra & RedirectOptions>;
declare function redirector<Extra = object>(inner: ParsedRequestFunction<Extra>): Hyperquext<Extra & RedirectOptions>;
declare const hyperquextDirect: Decorator<RedirectOptions>;
export { consumeForcedOption, hyperquextDirect, parseArgs, redirector };

// ---- shared/throttle.d.ts
import { HyperquextResponse, Decorator } from "./types.js";
import { ResponseHeaders } from "./types2.js";
import { RedirectOptions } from "./redirect-loop.js";
import { Pace } from "./pacer.js";
interface StoredHead {
    statusCode: number;
    statusMessage: string;
    headers: ResponseHeaders;
    requestHeaders: Record<string, string>;
    requestTimestamp: number;
    responseTimestamp: number;
    credentials: string;
    variant: string;
}
interface StoredBody {
    size: number;
    chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
    close?(): unknown;
}
interface StoredResponse {
    head: StoredHead;
    open(): Promise<StoredBody | undefined>;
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
    cacheTimeout?: number;
    ignoreFailedInvalidation?: boolean;
}
interface DecompressOptions {
    decompress?: boolean;
    maxContentCodings?: number;
}
declare const decompress: Decorator<DecompressOptions>;
interface FollowRedirectsOptions extends RedirectOptions {
    followRedirects?: boolean;
}
declare const followRedirects: Decorator<FollowRedirectsOptions>;
interface HttpErrorsOptions {
    throwHttpErrors?: boolean;
}
declare const httpErrors: Decorator<HttpErrorsOptions>;
interface MetaRefreshOptions extends RedirectOptions {
    metaRefresh?: boolean;
    maxRefreshDelay?: number;
}
declare const metaRefresh: Decorator<MetaRefreshOptions>;
interface RetryAfterOptions {
    maxRetryAfter?: number;
}
type Failure = Error & {
    code?: string;
    phase?: string;
};
type Decide<Answer> = (error: Failure | null, response: HyperquextResponse | undefined, attempt: number) => Answer;
interface RetryOptions extends RetryAfterOptions {
    retry?: boolean | Decide<boolean>;
    maxRetries?: number;
    retryDelay?: number | Decide<number>;
}
declare const retry: Decorator<RetryOptions>;
interface ThrottleOptions extends RetryAfterOptions {
    throttle?: Pace | false;
}
declare const throttle: Decorator<ThrottleOptions>;
export { decompress, followRedirects, httpErrors, metaRefresh, retry, throttle };
export type { CacheOptions, CacheStore, DecompressOptions, FollowRedirectsOptions, HttpErrorsOptions, MetaRefreshOptions, RetryOptions, StoredBody, StoredHead, StoredResponse, ThrottleOptions };

// ---- shared/types.d.ts
import { TransportOptions, HeaderValue, RequestHeaders, Basequest, ClientRequest, IncomingMessage, Progress, DuplexBytes } from "./types2.js";
interface Timeouts {
    connect?: number;
    response?: number;
    idle?: number;
    total?: number;
}
type FieldValue = string | number | boolean | bigint | null | undefined;
type Fields = string | URLSearchParams | Record<string, FieldValue | readonly FieldValue[]>;
type BodySource = string | ArrayBuffer | ArrayBufferView | Blob | FormData | URLSearchParams | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;
interface Payload {
    readonly length?: number | undefined;
    readonly type?: string;
    readonly bytes?: Uint8Array;
    readonly blob?: Blob;
    readonly replayable: boolean;
    open(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
    renew?(): Payload;
    close?(): void;
}
interface RequestOptions extends Omit<TransportOptions, "headers"> {
    uri?: string | URL;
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
        chunk: Uint8Array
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
    bytes(): Promise<Uint8Array>;
    text(): Promise<string>;
    json<Output = unknown>(schema?: StandardSchema<Output>): Promise<Output>;
}
interface TypedEvents {
    on(event: "error", listener: (...args: RequestEvents["error"]) => void): this;
    on<Event extends keyof RequestEvents>(event: Event, listener: (...args: RequestEvents[Event]) => void): this;
    once<Event extends keyof RequestEvents>(event: Event, listener: (...args: RequestEvents[Event]) => void): this;
}
type RequestProxy = TypedEvents & RequestMembers & DuplexBytes;
type Options<Extra> = RequestOptions & Extra & {
    basequest?: Basequest<never>;
};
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
export type { BodySource, Callback, Decorator, Fields, Hyperquext, HyperquextResponse, ParsedOptions, Payload, Redirect, RequestEvents, RequestFunction, RequestMembers, RequestOptions, RequestProxy, Timeouts, Timings };

// ---- shared/types2.d.ts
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
interface PortableReadable extends Emitter, AsyncIterable<Uint8Array> {
    readonly destroyed: boolean;
    readonly errored: Error | null;
    readonly readableEnded: boolean;
    read(size?: number): Uint8Array | string | null;
    setEncoding(encoding: string): this;
    pause(): this;
    resume(): this;
    pipe<Sink extends {
        write(chunk: Uint8Array): unknown;
    }>(sink: Sink, options?: {
        end?: boolean;
    }): Sink;
    unpipe(sink?: object): this;
    destroy(error?: Error): this;
}
interface PortableDuplex extends PortableReadable {
    write(chunk: string | Uint8Array, written?: (error?: Error | null) => void): boolean;
    end(chunk?: string | Uint8Array, finished?: () => void): this;
}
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
    transport?: "fetch" | "xhr";
    withCredentials?: boolean;
    credentials?: "omit" | "same-origin" | "include";
    redirect?: "follow" | "manual";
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
export type { Basequest, ClientRequest, DuplexBytes, HeaderValue, IncomingMessage, Progress, RequestHeaders, ResponseHeaders, TransportOptions };

// ---- streams.d.ts
import { RequestMembers } from "./shared/types.js";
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
}) => Value | PromiseLike<Value>, { concurrency, perSecond, ordered, signal }?: EachOptions): AsyncGenerator<Outcome<Input, Value>, void, undefined>;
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
