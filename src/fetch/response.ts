import { chunksOf, type HyperquextResponse, type RequestProxy } from '../core/toolkit.js';

/** The properties that the Response constructor cannot set, or not to every value. */
export type FixedProperties = Pick<Response, 'url' | 'redirected' | 'status' | 'ok' | 'type'>;

export function withProperties(response: Response, properties: FixedProperties): Response {
  for (const name of Object.keys(properties) as (keyof FixedProperties)[]) {
    if (response[name] !== properties[name])
      Object.defineProperty(response, name, { value: properties[name], configurable: true });
  }
  const clone = (): Response => withProperties(Response.prototype.clone.call(response), properties);
  return Object.defineProperty(response, 'clone', { value: clone, configurable: true, writable: true });
}

export function webResponse(res: HyperquextResponse, body: BodyInit | null): Response {
  const { statusCode: status, statusMessage, url, request } = res;
  const statusText = /^[\t -~\x80-\xff]*$/.test(statusMessage) ? statusMessage : '';
  const response = new Response(body, { status: status >= 200 && status < 600 ? status : 500, statusText });
  copyHeaders(res, response.headers);
  const redirected = Boolean(request.redirects?.length);
  return withProperties(response, {
    url,
    redirected,
    status,
    ok: status >= 200 && status < 300,
    type: 'basic',
  });
}

/** As with the platform's fetch, Content-Encoding and Content-Length stay on a decompressed response. */
function copyHeaders({ headers, rawHeaders }: HyperquextResponse, target: Headers): void {
  for (const name in headers) {
    const value = headers[name];
    if (Array.isArray(value)) for (const line of value) target.append(name, line);
    else if (value !== undefined) target.append(name, value);
  }
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at]!;
    if (/^content-(encoding|length)$/i.test(name) && !(name.toLowerCase() in headers))
      target.append(name, rawHeaders[at + 1]!);
  }
}

/** As with the platform's fetch, a body that is garbage-collected unread closes its connection. */
let abandoned: FinalizationRegistry<RequestProxy> | undefined;

/** The body of a request as a web stream, which reads only as it is read. `translate` gives the error to show. */
export function webStream(
  request: RequestProxy,
  translate: (error: unknown) => unknown,
  signal?: AbortSignal | null,
): ReadableStream<Uint8Array> {
  const stream = createByteStream(request, chunksOf(request), translate, signal);
  if (!request.res!.complete && globalThis.FinalizationRegistry) {
    abandoned ??= new FinalizationRegistry((left) => left.abort());
    abandoned.register(stream, request);
  }
  return stream;
}

function createByteStream(
  request: RequestProxy,
  chunks: AsyncIterator<Uint8Array>,
  translate: (error: unknown) => unknown,
  signal?: AbortSignal | null,
): ReadableStream<Uint8Array> {
  const source = {
    type: globalThis.ReadableByteStreamController ? 'bytes' : undefined,
    async pull(controller: ReadableByteStreamController): Promise<void> {
      try {
        let next;
        do next = await chunks.next();
        while (!next.done && !next.value.length);
        signal?.throwIfAborted();
        // A byte stream takes over the memory it is given, and chunks share theirs, so this one is copied.
        if (!next.done) return controller.enqueue(new Uint8Array(next.value));
        controller.close();
        controller.byobRequest?.respond(0);
      } catch (error) {
        throw translate(error);
      }
    },
    cancel: () => void request.abort(),
  };
  return new ReadableStream(source as UnderlyingByteSource, { highWaterMark: 0 });
}
