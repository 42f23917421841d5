// stream-browserify has the streams of Node 10. The bundle's private copy is brought up to what
// the portable code, and its users, expect of Node 20.
import stream from 'stream-browserify';
import { iterate } from '../bytes/iterate.js';
import type { ReadingListener } from '../transport/types.js';
import process from './process.js';

export { Buffer } from './buffer.js';
export { EventEmitter } from './stream-parts/events.js';

export const nextTick: (task: () => void) => void = process.nextTick;

type StreamClass = new (options?: object) => InstanceType<typeof stream.Readable>;

function modernise<Base extends StreamClass>(Base: Base): Base {
  return class extends (Base as StreamClass) {
    override errored: Error | null = null;
    override readableEnded = false;
    override readableDidRead = false;

    constructor(options?: { writable?: boolean }) {
      super({ ...options, autoDestroy: true });
      if (options?.writable === false) stream.Duplex.prototype.end.call(this as never, undefined, 'utf8');
    }

    override emit(event: string, ...args: unknown[]): boolean {
      if (this.destroyed && (event === 'data' || event === 'end')) return false;
      if (event === 'data') this.readableDidRead = true;
      if (event === 'end') this.readableEnded = true;
      return super.emit(event, ...args);
    }

    override destroy(error?: Error): this {
      if (this.destroyed) return this;
      this.errored = error ?? null;
      return super.destroy(error);
    }

    /** A tag keeps Vue from wrapping the stream in a Proxy, which private fields do not survive. */
    get [Symbol.toStringTag](): string {
      return 'Stream';
    }

    override setEncoding(encoding: BufferEncoding): this {
      const { call = this } = this as { call?: object };
      if (/^utf-?8$/i.test(encoding ?? 'utf8')) (call as ReadingListener).readAs?.('text');
      return super.setEncoding(encoding);
    }

    override [Symbol.asyncIterator]() {
      return iterate(this) as ReturnType<InstanceType<StreamClass>[typeof Symbol.asyncIterator]>;
    }
  } as unknown as Base;
}

export const Readable = modernise(stream.Readable);
export const Duplex = modernise(stream.Duplex as StreamClass);
