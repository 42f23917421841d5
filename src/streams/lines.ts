import { HyperquextError, tooLarge } from '../platform/error.js';
import { StreamDecoder } from './decode.js';
import { LineSplitter } from './line-splitter.js';
import { headOf, MAX_LINE_BYTES, reading, type ByteSource } from './source.js';

export interface LinesOptions {
  /** The encoding, overriding what the response says. Default: the request's own `charset`. */
  charset?: string;
  /** Default: 16 MiB. */
  maxLineBytes?: number;
}

/** The lines in runs, one for each chunk, so that only the outermost loop waits for each line. */
async function* lineRuns(
  source: ByteSource,
  chunks: AsyncIterable<Uint8Array | string>,
  { charset, maxLineBytes = MAX_LINE_BYTES }: LinesOptions,
): AsyncGenerator<Iterable<string>> {
  const splitter = new LineSplitter(maxLineBytes, () => tooLarge('a line', 'maxLineBytes', maxLineBytes));
  let decoder: StreamDecoder | undefined;
  for await (const chunk of chunks) {
    const { headers, request } = headOf(source);
    decoder ??= new StreamDecoder(headers?.['content-type'], charset ?? request?.charset);
    yield splitter.split(typeof chunk === 'string' ? chunk : decoder.decode(chunk));
  }
  yield splitter.split(decoder?.decode() ?? '');
  if (splitter.rest) yield [splitter.rest];
}

/**
 * The lines of a text, without their ends. Leaving the loop closes the connection.
 * @example for await (const line of lines(hyperquext(url))) console.log(line);
 */
export function lines(
  source: ByteSource,
  options: LinesOptions = {},
): AsyncGenerator<string, void, undefined> {
  return reading(source, async function* (chunks) {
    for await (const run of lineRuns(source, chunks, options)) for (const line of run) yield line;
  });
}

/** One JSON value for each line that is not blank. */
export function ndjson<Value = unknown>(
  source: ByteSource,
  options: LinesOptions = {},
): AsyncGenerator<Value, void, undefined> {
  return reading(source, async function* (chunks) {
    let number = 0;
    for await (const run of lineRuns(source, chunks, options)) {
      for (const line of run) {
        number++;
        // Trimming also drops the byte order mark of a file that was appended to another.
        const text = line.trim();
        if (text) yield parseLine(text, number, source) as Value;
      }
    }
  });
}

function parseLine(text: string, line: number, source: ByteSource): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const { statusCode, headers } = headOf(source);
    const head = statusCode
      ? `status ${statusCode}, ${headers?.['content-type'] ?? 'no content type'}, `
      : '';
    const message = `line ${line} is not JSON (${head}${JSON.stringify(text.slice(0, 80))})`;
    throw Object.assign(new HyperquextError('EPARSE', message, { cause }), { line, statusCode });
  }
}
