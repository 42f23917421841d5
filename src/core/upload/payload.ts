import { Buffer, closeStream, describeStream } from '../../platform/index.js';
import { iterate, type EventStream } from '../../platform/bytes/iterate.js';
import { isThenable } from '../../platform/util/thenable.js';
import { chunksOf, holdsBytes, isEventStream, kindOf, toBytes } from '../chunks.js';
import { ignore, invalid } from '../errors.js';
import type { BodySource, Fields, Payload } from './types.js';
import { encodeMultipart } from './multipart.js';
import { Recording } from './recording.js';

interface BodyOptions {
  body?: BodySource | (() => BodySource | Promise<BodySource>) | boolean | null;
  json?: unknown;
  form?: Fields;
  payload?: Payload | null;
  maxReplayBytes?: number;
}

/** Moves `body`, `json` or `form` to `payload`, so that `body` is left to mean `res.body`. */
export function takePayload(options: BodyOptions): void {
  const { body, json, maxReplayBytes } = options;
  const form = options.form ?? undefined;
  const hasBody = body !== undefined && body !== null && typeof body !== 'boolean';
  const given = Number(hasBody) + Number(json !== undefined) + Number(form !== undefined);
  if (!given) return;
  if (given > 1) throw invalid('only one of body, json and form can be given');
  if (hasBody) {
    options.body = undefined;
    options.payload =
      typeof body === 'function' ? payloadFromFactory(body, maxReplayBytes) : toPayload(body, maxReplayBytes);
  } else if (form !== undefined) {
    options.form = undefined;
    const isMultipart = kindOf(form) === 'FormData' || isEventStream(form);
    options.payload = isMultipart ? toPayload(form as FormData, maxReplayBytes) : formPayload(form);
  } else {
    options.json = undefined;
    options.payload = inMemory(Buffer.from(stringify(json)), 'application/json');
  }
}

function stringify(json: unknown): string {
  let cause;
  try {
    const isBinary = holdsBytes(json) && !(json as { toJSON?: unknown }).toJSON;
    const text = !isBinary && (JSON.stringify(json) as string | undefined);
    if (text) return text;
  } catch (error) {
    cause = error;
  }
  throw invalid('json cannot be serialised', cause);
}

export function encodeFields(fields: Fields): string {
  if (typeof fields === 'string') return fields.replace(/^\?/, '').replaceAll('#', '%23');
  const isPairs = Symbol.iterator in Object(fields);
  const entries = isPairs ? [...(fields as Iterable<[string, unknown]>)] : Object.entries(fields);
  if (isPairs ? !entries.every(Array.isArray) : typeof fields !== 'object' || holdsBytes(fields))
    throw invalid('query and form take a string, an object or pairs');
  const encoded = new URLSearchParams();
  for (const [name, values] of entries) {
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

function fromBlobs(parts: Blob[], type: string): Payload {
  return {
    type,
    length: parts.reduce((length, part) => length + part.size, 0),
    blob: parts.every((part) => part instanceof Blob) ? new Blob(parts, { type }) : undefined,
    replayable: true,
    async *open() {
      for (const part of parts) yield* chunksOf(part.stream());
    },
  };
}

/** React Native's form names files that only its own XHR can read. */
function sentByPlatform(form: FormData): Payload {
  return {
    blob: form as FormData & Blob,
    replayable: true,
    open() {
      throw invalid('this FormData cannot be read');
    },
  };
}

/** Gives the payload the type and length that its stream knows of. */
export function describe(payload: Payload, stream: object): Payload {
  const facts = describeStream(stream);
  if (!facts || !isThenable(facts.length)) return Object.assign(payload, facts);
  const pending = Promise.resolve(facts.length).then((length) =>
    Object.assign(payload, { length, pending: undefined }),
  );
  return Object.assign(payload, { type: facts.type, pending });
}

function payloadFromFactory(
  make: () => BodySource | Promise<BodySource>,
  limit: number | undefined,
): Payload {
  const renew = (): Payload => {
    const made = make();
    if (!isThenable(made)) return toPayload(made, limit);
    const promised = Promise.resolve(made).then((source) => toPayload(source, limit));
    const payload: Payload = {
      replayable: true,
      pending: promised.then(async (known) => {
        await known.pending;
        const { type, length, bytes, blob } = known;
        Object.assign(payload, { type, length, bytes, blob, pending: undefined });
      }),
      async *open() {
        yield* (await promised).open();
      },
      close: () => void promised.then((known) => known.close?.(), ignore),
    };
    payload.pending!.catch(ignore);
    return payload;
  };
  return { replayable: true, renew, open: () => renew().open() };
}

function toPayload(source: BodySource, limit: number | undefined): Payload {
  if (typeof source === 'string' || ArrayBuffer.isView(source)) return inMemory(toBytes(source));
  const kind = kindOf(source);
  if (kind === 'ArrayBuffer') return inMemory(Buffer.from(source as ArrayBuffer));
  if (kind === 'URLSearchParams') return formPayload(String(source));
  if (kind === 'Blob' || kind === 'File') return fromBlobs([source as Blob], (source as Blob).type);
  if (kind === 'FormData' && !isEventStream(source)) {
    if (!(Symbol.iterator in Object(source))) return sentByPlatform(source as FormData);
    const { parts, type } = encodeMultipart(source as FormData);
    return fromBlobs(parts, type);
  }

  if (!isEventStream(source)) {
    const chunks = chunksOf(source);
    return new Recording(chunks, limit, () => chunks.return?.().catch(ignore));
  }
  const stream: EventStream & { method?: string } = source;
  if (stream.readableEnded) throw invalid('the body is a stream that has already been read');
  // An early error must not crash the process. It is thrown when the stream is read.
  stream.on('error', ignore);
  // Destroying a server's incoming request would cut the socket that its response needs.
  const isServerRequest = Boolean(stream.method);
  const payload = new Recording(iterateLazily(stream), limit, () => {
    if (!isServerRequest) closeStream(stream);
  });
  return describe(payload, stream);
}

async function* iterateLazily(stream: EventStream): AsyncGenerator<Uint8Array> {
  yield* iterate(stream);
}
