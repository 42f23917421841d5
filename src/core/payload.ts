import { Buffer } from '../platform/index.js';
import { DONE, iterable, iterate, type EventStream } from '../platform/iterate.js';
import { ignore, invalid } from './errors.js';
import { multipartBlob } from './multipart.js';
import type { BodySource, Fields, ParsedOptions, Payload } from './options.js';
import { Recording, toBytes } from './recording.js';

/** Moves `body`, `json` or `form` to `payload`, so that `body` is left to mean `res.body`. */
export function takePayload(options: ParsedOptions): void {
  const { body, json, maxReplayBytes } = options;
  const form = options.form ?? undefined;
  const hasBody = body !== undefined && body !== null && typeof body !== 'boolean';
  const given = Number(hasBody) + Number(json !== undefined) + Number(form !== undefined);
  if (!given) return;
  if (given > 1) throw invalid('only one of body, json and form can be given');
  if (hasBody) {
    options.body = undefined;
    options.payload =
      typeof body === 'function' ? renewing(body, maxReplayBytes) : toPayload(body, maxReplayBytes);
  } else if (form !== undefined) {
    options.form = undefined;
    options.payload = formPayload(form);
  } else {
    options.json = undefined;
    options.payload = inMemory(Buffer.from(stringify(json)), 'application/json');
  }
}

function stringify(json: unknown): string {
  let cause;
  try {
    const text = JSON.stringify(json) as string | undefined;
    if (text) return text;
  } catch (error) {
    cause = error;
  }
  throw invalid('json cannot be serialised', cause);
}

export function encodeFields(fields: Fields): string {
  if (typeof fields === 'string') return fields.replace(/^\?/, '').replaceAll('#', '%23');
  if (fields instanceof URLSearchParams) return String(fields);
  const encoded = new URLSearchParams();
  for (const [name, values] of Object.entries(fields)) {
    for (const value of [values].flat()) {
      if (value === Object(value))
        throw invalid(`the field ${name} is an object, which a query or form cannot hold`);
      if (value !== undefined) encoded.append(name, String(value ?? ''));
    }
  }
  return String(encoded);
}

function formPayload(fields: Fields): Payload {
  return inMemory(Buffer.from(encodeFields(fields)), 'application/x-www-form-urlencoded');
}

function inMemory(bytes: Uint8Array, type?: string): Payload {
  return { length: bytes.length, type, bytes, replayable: true, open: () => [bytes] };
}

function fromBlob(blob: Blob): Payload {
  return { length: blob.size, type: blob.type, blob, replayable: true, open: () => chunksOf(blob.stream()) };
}

function renewing(make: () => BodySource | Promise<BodySource>, limit: number | undefined): Payload {
  const renew = (): Payload => {
    const made = make();
    if (!(made instanceof Promise)) return toPayload(made, limit);
    const promised = made.then((source) => toPayload(source, limit));
    promised.catch(ignore);
    return {
      replayable: true,
      async *open() {
        yield* (await promised).open();
      },
      close: () => void promised.then((payload) => payload.close?.(), ignore),
    };
  };
  return { replayable: true, renew, open: () => renew().open() };
}

function toPayload(source: BodySource, limit: number | undefined): Payload {
  if (typeof source === 'string' || ArrayBuffer.isView(source)) return inMemory(toBytes(source));
  // The tag, unlike instanceof, also knows objects from another frame or sandbox.
  const kind = (source as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag];
  if (kind === 'ArrayBuffer') return inMemory(Buffer.from(source as ArrayBuffer));
  if (kind === 'URLSearchParams') return formPayload(String(source));
  if (kind === 'Blob' || kind === 'File') return fromBlob(source as Blob);
  if (kind === 'FormData' && !isEventStream(source)) return fromBlob(multipartBlob(source as FormData));

  const stream = source as unknown as EventStream & { method?: string; getBoundary?(): string };
  if (!isEventStream(source)) {
    const chunks = chunksOf(source);
    return new Recording(chunks, limit, () => chunks.return?.().catch(ignore));
  }
  if (stream.readableEnded) throw invalid('the body is a stream that has already been read');
  // The error is found when the stream is read.
  stream.on('error', ignore);
  // Destroying a server's incoming request would cut the socket that its response needs.
  const payload = new Recording(lazily(stream), limit, () => stream.method || stream.destroy?.());
  return Object.assign(
    payload,
    stream.getBoundary && { type: `multipart/form-data; boundary=${stream.getBoundary()}` },
  );
}

async function* lazily(stream: EventStream): AsyncGenerator<Uint8Array> {
  yield* iterate(stream);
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
