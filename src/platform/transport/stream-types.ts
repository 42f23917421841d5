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

interface PortableReadable extends Emitter, AsyncIterable<Uint8Array> {
  readonly destroyed: boolean;
  readonly errored: Error | null;
  readonly readableEnded: boolean;
  read(size?: number): Uint8Array | string | null;
  setEncoding(encoding: string): this;
  pause(): this;
  resume(): this;
  pipe<Sink extends { write(chunk: Uint8Array): unknown }>(sink: Sink, options?: { end?: boolean }): Sink;
  unpipe(sink?: object): this;
  destroy(error?: Error): this;
}

interface PortableDuplex extends PortableReadable {
  write(chunk: string | Uint8Array, written?: (error?: Error | null) => void): boolean;
  end(chunk?: string | Uint8Array, finished?: () => void): this;
}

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
