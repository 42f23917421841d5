// One set of declarations serves every project: Node's own stream types where @types/node is
// installed, and the descriptions below where it is not.

/** @ts-ignore Unresolved in a project without Node's types. */
import type { RequestOptions } from 'node:https';
/** @ts-ignore Unresolved in a project without Node's types. */
import type { Duplex, Readable } from 'node:stream';
/** @ts-ignore Unresolved in a project without Node's types. */
import type { ConnectionOptions } from 'node:tls';

type IfResolved<Probe, Then, Else> = [0] extends [1 & Probe] ? Else : Then;

// Declared as a method, so that a listener may name its own parameter types.
type Listener = { listen(...args: unknown[]): void }['listen'];

export interface Emitter {
  on(event: string, listener: Listener): this;
  once(event: string, listener: Listener): this;
  prependOnceListener(event: string, listener: Listener): this;
  removeListener(event: string, listener: Listener): this;
  listenerCount(event: string): number;
  emit(event: string, ...args: unknown[]): boolean;
}

/** `Uint8Array<ArrayBuffer>`, in a spelling that TypeScript before 5.7 reads too. */
export type OwnBytes = ReturnType<Uint8Array['slice']>;

type Encoding =
  | 'utf8'
  | 'utf-8'
  | 'utf16le'
  | 'utf-16le'
  | 'ucs2'
  | 'ucs-2'
  | 'latin1'
  | 'binary'
  | 'ascii'
  | 'base64'
  | 'hex';

type ByteOrder = 'LE' | 'BE';
type NumberType =
  'Int8' | 'UInt8' | `${'Int16' | 'UInt16' | 'Int32' | 'UInt32' | 'Float' | 'Double'}${ByteOrder}`;
type NumberReaders = Record<`read${NumberType}`, (offset?: number) => number> &
  Record<`readBig${'Int64' | 'UInt64'}${ByteOrder}`, (offset?: number) => bigint>;

/** The part of Node's Buffer that a chunk has in a browser. */
interface PortableChunk extends OwnBytes, NumberReaders {
  toString(encoding?: Encoding, start?: number, end?: number): string;
  /** A view of the same memory, as in Node. */
  slice(start?: number, end?: number): PortableChunk;
  subarray(start?: number, end?: number): PortableChunk;
  indexOf(sought: number | string | Uint8Array, from?: number): number;
  includes(sought: number | string | Uint8Array, from?: number): boolean;
  equals(other: Uint8Array): boolean;
  copy(target: Uint8Array, at?: number, start?: number, end?: number): number;
}

/** What `setEncoding` changes. */
interface Decoded {
  /** Never set. It lets TypeScript tell a stream of text from one of bytes. */
  readonly '~text'?: true;
  // The type parameter keeps a decoded stream assignable to the type that it had before.
  [Symbol.asyncIterator]<Text extends string>(): AsyncIterableIterator<Text | string>;
  on(event: 'data', listener: (text: string) => void): this;
  once(event: 'data', listener: (text: string) => void): this;
  read(size?: number): string | null;
}

type ItemOf<Stream> = '~text' extends keyof Stream ? string : PortableChunk;

/** `pipe` calls all of these, so a bare `{ write }` or a web stream will not do. */
type PipeSink = Record<
  'write' | 'end' | 'on' | 'once' | 'emit' | 'removeListener',
  (...args: never) => unknown
>;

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
  pipe<Sink extends PipeSink>(sink: Sink, options?: { end?: boolean }): Sink;
  unpipe(sink?: object): this;
  destroy(error?: Error): this;

  on(event: 'data', listener: (chunk: PortableChunk) => void): this;
  on(event: 'error', listener: (error: Error) => void): this;
  on(event: string, listener: Listener): this;
  once(event: 'data', listener: (chunk: PortableChunk) => void): this;
  once(event: 'error', listener: (error: Error) => void): this;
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

export type Chunk = IfResolved<Readable, Uint8Array, PortableChunk>;
export type ReadableBytes = IfResolved<Readable, Readable, PortableReadable>;
export type DuplexBytes = IfResolved<Duplex, Duplex, PortableDuplex>;

type Redeclared = 'agent' | 'headers' | 'timeout' | 'signal' | 'method';

/** What `http.request` and `tls.connect` take. */
export type NodeOptions = IfResolved<
  RequestOptions,
  Omit<RequestOptions & Omit<ConnectionOptions, keyof RequestOptions>, Redeclared>,
  {
    protocol?: string | null;
    host?: string | null;
    hostname?: string | null;
    port?: number | string | null;
    path?: string | null;
    auth?: string | null;
  }
>;
