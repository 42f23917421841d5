import {
  callOf,
  chunksOf,
  endUntouchedUpload,
  ignore,
  isEventStream,
  nameRequest,
  type HyperquextResponse,
  type RequestProxy,
} from '../core/toolkit.js';
import { HyperquextError } from '../platform/error.js';

/** A request, a response, or any other stream of bytes. */
export type ByteSource = AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array>;

export const MAX_LINE_BYTES = 16 * 1024 * 1024;

/** Gives `read` the source's chunks, and closes the source however the iteration ends. */
export function reading<Item>(
  source: ByteSource,
  read: (chunks: AsyncIterable<Uint8Array | string>) => AsyncIterable<Item>,
): AsyncGenerator<Item, void, undefined> {
  const stream = callOf(source)?.stream;
  if (stream) endUntouchedUpload(stream);
  // A failure before the first read is thrown by that read.
  if (isEventStream(source)) source.on('error', ignore);

  return (async function* () {
    const chunks = chunksOf(source);
    try {
      yield* read(chunks);
    } catch (error) {
      throw stream && error instanceof HyperquextError ? nameRequest(error, stream.reqopts) : error;
    } finally {
      await chunks.return?.().catch(ignore);
    }
  })();
}

/** The response head, if the source has one. A request has it once its first bytes have come. */
export function headOf(source: ByteSource): Partial<HyperquextResponse> {
  return (source as Partial<RequestProxy>).res ?? (source as Partial<HyperquextResponse>);
}
