import { Buffer, untaggedKind } from '../platform/index.js';
import { DONE, iterable, iterate, type EventStream } from '../platform/bytes/iterate.js';
import { invalid } from './errors.js';

// Reading bytes from whatever holds them.

export function toBytes(chunk: unknown): Buffer {
  if (Buffer.isBuffer(chunk)) return chunk;
  if (typeof chunk === 'string') return Buffer.from(chunk);
  if (!ArrayBuffer.isView(chunk)) throw invalid('a chunk of a body must be a string or bytes');
  return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
}

/** Whether it is a Blob, a form, bytes, a stream or the like, whose content is not in its own properties. */
export function holdsBytes(value: unknown): boolean {
  return (
    /^(Blob|File|FormData|URLSearchParams|ArrayBuffer|\w+Array|ReadableStream|Map|Set)$/.test(
      kindOf(value) ?? '',
    ) || isEventStream(value)
  );
}

/** The tag, unlike instanceof, also knows objects from another frame or sandbox. */
export function kindOf(value: unknown): string | undefined {
  return (
    (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag] ?? untaggedKind(value)
  );
}

export function isEventStream(source: unknown): source is EventStream {
  return typeof (source as { pipe?: unknown } | undefined)?.pipe === 'function';
}

/** Iterates a Node stream, a web stream or an async iterable. */
export function chunksOf(source: unknown): AsyncIterableIterator<Uint8Array> {
  if (isEventStream(source)) return iterate(source);
  if (!('getReader' in Object(source))) {
    const iterator = (source as Partial<AsyncIterable<Uint8Array>> | undefined)?.[Symbol.asyncIterator]?.();
    if (iterator) return iterable(iterator);
    throw invalid('a body must be a string, bytes, a Blob, FormData or a stream');
  }
  // Not every browser can iterate a ReadableStream.
  const reader = (source as ReadableStream<Uint8Array>).getReader();
  return iterable({
    next: () => reader.read() as Promise<IteratorResult<Uint8Array>>,
    return: () => reader.cancel().then(() => DONE),
  });
}
