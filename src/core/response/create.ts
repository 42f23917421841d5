import { hasArrived, noteArrived, onceReceived } from '../../platform/transport/arrival.js';
import { tooLarge } from '../../platform/error.js';
import { Message, type MessageSource } from '../../platform/transport/message.js';
import { hasNoBody } from '../../platform/transport/statuses.js';
import type { HeaderValue } from '../../platform/transport/types.js';
import { chunksOf, toBytes } from '../chunks.js';
import { asError, ignore } from '../errors.js';
import { contentLength } from '../request/headers.js';
import type { HyperquextResponse } from '../types.js';

export type ResponseBody =
  string | Uint8Array | AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array>;

export interface ResponseParts {
  /** Default: 200. */
  statusCode?: number;
  statusMessage?: string;
  headers?: Record<string, HeaderValue | undefined>;
  /** An iterable is pulled only as fast as the response is read. */
  body?: ResponseBody | null;
}

/**
 * Makes a response for an interceptor to return. Given the response that it replaces, it takes
 * over whatever `parts` leaves out, and destroying the new one destroys the old.
 */
export function createResponse(parts: ResponseParts = {}, replaced?: HyperquextResponse): HyperquextResponse {
  const message = createMessage(parts, replaced);
  // Only its end shows whether a caller's body needs more than the response that it replaces.
  if (replaced?.on && !message.complete) onceReceived(replaced, () => message.readAhead());
  return message;
}

function createMessage(parts: ResponseParts, replaced?: HyperquextResponse): Message & HyperquextResponse {
  const { body, headers } = parts;
  const inMemory = !body || typeof body === 'string' || ArrayBuffer.isView(body);
  const chunks = inMemory ? undefined : chunksOf(body);
  const raw = Object.entries(headers ?? {}).flatMap(([name, values]) =>
    [values ?? []].flat().flatMap((value) => [name, String(value)]),
  );

  async function pull(): Promise<void> {
    for (;;) {
      const { done, value } = await chunks!.next();
      if (message.destroyed) return;
      if (done) return message.finish(replaced);
      // A stream asks for more only after a push that has bytes, so an empty chunk is passed over.
      if (value.length !== 0) return void message.push(toBytes(value));
    }
  }

  const statusCode = parts.statusCode ?? replaced?.statusCode ?? 200;
  const message: Message = new Message(
    statusCode,
    parts.statusMessage ?? replaced?.statusMessage ?? '',
    raw,
    {
      read: () => void pull().catch((error: unknown) => message.destroy(asError(error))),
      destroy() {
        replaced?.destroy?.();
        chunks?.return?.().catch(ignore);
      },
    },
  );
  if (inMemory) {
    if (body?.length) message.push(toBytes(body));
    message.finish(replaced);
  }
  if (replaced) inherit(message, replaced, !headers);
  const response = message as Message & HyperquextResponse;
  response.timings ??= {};
  return response;
}

function inherit(message: Message, replaced: HyperquextResponse, withHeaders: boolean): void {
  for (const key of Object.keys(replaced)) {
    if (!(key in message) && key[0] !== '_') message[key as never] = replaced[key as never];
  }
  message.url = replaced.url;
  message.rawHeaders = replaced.rawHeaders ?? message.rawHeaders;
  if (withHeaders) message.headers = replaced.headers;
}

/** The same head, with a body that is made from the old one alone. So it has arrived when that has. */
export function deriveResponse(response: HyperquextResponse, body: ResponseBody): HyperquextResponse {
  const derived = createMessage({ body }, response);
  if (derived.complete) return derived;
  // Reading ahead brings a failure to light, which would otherwise wait for a reader.
  onceReceived(response, () => (hasArrived(response) ? noteArrived(derived) : derived.readAhead()));
  return derived;
}

/** The same head, with a body that the caller pushes. */
export function pushedResponse(response: HyperquextResponse, source: MessageSource): Message {
  const message = new Message(response.statusCode, response.statusMessage ?? '', [], source);
  inherit(message, response, true);
  return message;
}

/** Throws at once if the head announces more than the limit. */
export function checkAnnouncedSize(response: HyperquextResponse, limit: number): void {
  if (!hasNoBody(response.request?.method, response.statusCode) && contentLength(response.headers)! > limit)
    throw tooLarge('the body', 'maxBytes', limit);
}

export async function* withinLimit(
  chunks: AsyncIterable<Uint8Array>,
  limit: number,
): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) throw tooLarge('the body', 'maxBytes', limit);
    yield chunk;
  }
}
