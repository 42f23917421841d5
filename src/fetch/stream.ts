import { chunksOf, ignore, onAbort, type RequestProxy } from '../core/toolkit.js';

type Translate = (error: unknown) => unknown;

/** As with the platform's fetch, a body that is garbage-collected unread closes its connection. */
let abandoned: FinalizationRegistry<() => void> | undefined;

/** The body of a request as a web stream, which reads only as it is read. `translate` gives the error to show. */
export function webStream(
  request: RequestProxy,
  translate: Translate,
  signal?: AbortSignal | null,
): ReadableStream<Uint8Array> {
  const chunks = chunksOf(request);
  const source = {
    type: globalThis.ReadableByteStreamController ? 'bytes' : undefined,
    controller: undefined as ReadableByteStreamController | undefined,
    release: ignore,
    start(controller: ReadableByteStreamController): void {
      this.controller = controller;
    },
    async pull(controller: ReadableByteStreamController): Promise<void> {
      try {
        let next;
        do next = await chunks.next();
        while (!next.done && !next.value.length);
        signal?.throwIfAborted();
        // A byte stream takes over the memory it is given, and chunks share theirs, so this one is copied.
        if (!next.done) return controller.enqueue(new Uint8Array(next.value));
        this.release();
        controller.close();
        controller.byobRequest?.respond(0);
      } catch (error) {
        this.release();
        throw translate(error);
      }
    },
    cancel(): void {
      this.release();
      request.abort();
    },
  };
  // The source is watched and not the stream, whose object Chromium collects while `text()` still reads.
  if (globalThis.FinalizationRegistry) {
    if (signal) source.release = failAtAbort(new WeakRef(source), signal);
    if (signal || !request.res!.complete) {
      abandoned ??= new FinalizationRegistry((close) => close());
      abandoned.register(source, closer(request, source.release));
    }
  }
  return new ReadableStream(source as UnderlyingByteSource, { highWaterMark: 0 });
}

// These two stand apart so that their closures cannot hold the source, which would never be collected.

/** An abort fails the stream even while nobody pulls. Returns how to stop listening. */
function failAtAbort(
  source: WeakRef<{ controller: ReadableByteStreamController | undefined }>,
  signal: AbortSignal,
): () => void {
  const stop = onAbort(signal, () => {
    stop();
    source.deref()?.controller?.error(signal.reason);
  });
  return stop;
}

function closer(request: RequestProxy, release: () => void): () => void {
  return () => {
    release();
    if (!request.res!.complete) request.abort();
  };
}
