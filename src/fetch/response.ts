import { chunksOf, type HyperquextResponse, type RequestProxy } from '../core/toolkit.js';

const NULL_BODY_STATUSES = [101, 204, 205, 304];

/** What the Response constructor cannot be told. */
export type Facts = Pick<Response, 'url' | 'redirected' | 'status' | 'ok' | 'type'>;

export function withFacts(response: Response, facts: Facts): Response {
  const shown = Object.entries({
    ...facts,
    clone: () => withFacts(Response.prototype.clone.call(response), facts),
  });
  for (const [name, value] of shown)
    Object.defineProperty(response, name, { value, configurable: true, writable: name === 'clone' });
  return response;
}

export function hasNullBody({ statusCode, request }: HyperquextResponse): boolean {
  return NULL_BODY_STATUSES.includes(statusCode) || request.method === 'HEAD';
}

export function webResponse(res: HyperquextResponse, body: BodyInit | null): Response {
  const { statusCode: status, statusMessage, url, request } = res;
  const statusText = /^[\t -~\x80-\xff]*$/.test(statusMessage) ? statusMessage : '';
  const response = new Response(body, { status: status >= 200 && status < 600 ? status : 500, statusText });
  for (const [name, values] of headersOf(res))
    for (const value of values) response.headers.append(name, value);
  const redirected = Boolean(request.redirects?.length);
  return withFacts(response, { url, redirected, status, ok: status >= 200 && status < 300, type: 'basic' });
}

/** As with the platform's fetch, those of a coding stay although it has been undone. */
function headersOf({ headers, rawHeaders }: HyperquextResponse): [string, string[]][] {
  const all = Object.entries(headers).map(([name, value]): [string, string[]] => [
    name,
    Array.isArray(value) ? value : value === undefined ? [] : [value],
  ]);
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at]!;
    if (/^content-(encoding|length)$/i.test(name) && !(name.toLowerCase() in headers))
      all.push([name, [rawHeaders[at + 1]!]]);
  }
  return all;
}

/** As with the platform's fetch, a body that nobody can read any more lets go of its connection. */
let abandoned: FinalizationRegistry<RequestProxy> | undefined;

/** The body of a request as a web stream, which reads only as it is read. `translate` gives the error to show. */
export function webStream(
  request: RequestProxy,
  translate: (error: unknown) => unknown,
  signal?: AbortSignal | null,
): ReadableStream<Uint8Array> {
  const stream = readingFrom(request, chunksOf(request), translate, signal);
  if (!request.res!.complete && globalThis.FinalizationRegistry) {
    abandoned ??= new FinalizationRegistry((left) => left.abort());
    abandoned.register(stream, request);
  }
  return stream;
}

function readingFrom(
  request: RequestProxy,
  chunks: AsyncIterator<Uint8Array>,
  translate: (error: unknown) => unknown,
  signal?: AbortSignal | null,
): ReadableStream<Uint8Array> {
  const source = {
    async pull(controller: ReadableByteStreamController): Promise<void> {
      try {
        let next;
        do next = await chunks.next();
        while (!next.done && !next.value.length);
        signal?.throwIfAborted();
        // Copied, since a byte stream takes the memory over, and a chunk shares its own with others.
        if (!next.done) return controller.enqueue(new Uint8Array(next.value));
        controller.close();
        controller.byobRequest?.respond(0);
      } catch (error) {
        throw translate(error);
      }
    },
    cancel: () => void request.abort(),
  };
  const type = globalThis.ReadableByteStreamController ? 'bytes' : undefined;
  return new ReadableStream({ ...source, type } as UnderlyingByteSource, { highWaterMark: 0 });
}
