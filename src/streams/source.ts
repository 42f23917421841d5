import {
  aborted,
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
import type { ReadingListener } from '../platform/transport/types.js';
import { BufferedGenerator } from './buffered-generator.js';

/** A request, a response, or any other stream of bytes. */
export type ByteSource = AsyncIterable<Uint8Array | string> | ReadableStream<Uint8Array>;

export const MAX_LINE_BYTES = 16 * 1024 * 1024;

/** Turns chunks into items. What it has added to `items` before it throws is yielded first. */
export interface Parser<Item> {
  /** Awaited before the first chunk is asked for. */
  start?(): unknown;
  /** Called without a chunk at the end. */
  parse(chunk: Uint8Array | string | undefined, items: Item[]): void;
}

/** The items of a source, which is closed however the iteration ends, unless an upload outlasts them all. */
export function parseSource<Item>(
  source: ByteSource,
  parser: Parser<Item>,
  signal?: AbortSignal,
): BufferedGenerator<Item> {
  const stream = callOf(source)?.stream;
  if (stream) endUntouchedUpload(stream);
  (stream?.call ?? (source as ReadingListener)).readAs?.('lines');
  // A failure before the first read is thrown by that read.
  if (isEventStream(source)) source.on('error', ignore);
  let chunks: AsyncIterableIterator<Uint8Array> | undefined;
  let uploadGoesOn: boolean | undefined;

  return new BufferedGenerator<Item>(signal, {
    async fill(items) {
      try {
        if (!chunks) {
          chunks = chunksOf(source);
          await parser.start?.();
        }
        const { done, value } = await chunks.next();
        parser.parse(done ? undefined : value, items);
        uploadGoesOn = done && stream?.call.written?.endsByItself;
        return !done;
      } catch (error) {
        // A request that was aborted closes without an error.
        const wasAborted =
          stream?.destroyed &&
          !stream.errored &&
          (error as HyperquextError).code === 'ERR_STREAM_PREMATURE_CLOSE';
        const failure = wasAborted ? aborted() : error;
        throw stream && failure instanceof HyperquextError ? nameRequest(failure, stream.reqopts) : failure;
      }
    },
    close: () => (uploadGoesOn ? undefined : (chunks ??= chunksOf(source)).return?.()),
  });
}

/** The response head, if the source has one. A request has it once its first bytes have come. */
export function headOf(source: ByteSource): Partial<HyperquextResponse> {
  return (source as Partial<RequestProxy>).res ?? (source as Partial<HyperquextResponse>);
}
