import { asData, contentTypeOf } from '../core/toolkit.js';
import { HyperquextError, tooLarge } from '../platform/error.js';
import { StreamDecoder } from './decode.js';
import { LineSplitter } from './line-splitter.js';
import { headOf, MAX_LINE_BYTES, parseSource, type ByteSource, type Parser } from './source.js';
import { detached } from './text-buffer.js';

export interface LinesOptions {
  /** The encoding, overriding what the response says. Default: the request's own `charset`. */
  charset?: string;
  /** Put U+FFFD for bytes that are not valid. Default: the request's own `replaceInvalid`. */
  replaceInvalid?: boolean;
  /** Default: 16 MiB. */
  maxLineBytes?: number;
}

/** `take` gets each line and its number, and adds what is to be yielded for it. */
function lineParser<Item>(
  source: ByteSource,
  options: LinesOptions,
  isData: boolean,
  take: (line: string, number: number, items: Item[]) => unknown,
): Parser<Item> {
  const { maxLineBytes = MAX_LINE_BYTES } = options;
  const splitter = new LineSplitter(maxLineBytes);
  let decoder: StreamDecoder | undefined;
  let count = 0;

  function createDecoder(): StreamDecoder {
    const head = headOf(source);
    const { charset = head.request?.charset, replaceInvalid = head.request?.replaceInvalid } = options;
    const rules = { charset, replaceInvalid };
    return new StreamDecoder(contentTypeOf(head), isData ? asData(rules) : rules);
  }

  return {
    parse(chunk, items) {
      const text = typeof chunk === 'string' ? chunk : (decoder ??= createDecoder()).decode(chunk);
      splitter.split(text, (lines, start, end) => take(lines.slice(start, end), ++count, items));
      if (splitter.overflowed) throw tooLarge('a line', 'maxLineBytes', maxLineBytes);
      if (decoder?.fault) throw decoder.fault(count + 1);
      if (chunk === undefined && splitter.rest) take(splitter.rest, ++count, items);
    },
  };
}

/**
 * The lines of a text, without their ends. Leaving the loop closes the connection.
 * @example for await (const line of lines(hyperquext(url))) console.log(line);
 */
export function lines(
  source: ByteSource,
  options: LinesOptions = {},
): AsyncGenerator<string, void, undefined> {
  return parseSource(
    source,
    lineParser<string>(source, options, false, (line, _number, items) => items.push(detached(line))),
  );
}

/** One JSON value for each line that is not blank. */
export function ndjson<Value = unknown>(
  source: ByteSource,
  options: LinesOptions = {},
): AsyncGenerator<Value, void, undefined> {
  return parseSource(
    source,
    lineParser<Value>(source, options, true, (line, number, items) => {
      // Trimming also drops the byte order mark of a file that was appended to another.
      const text = line.trim();
      if (text) items.push(parseLine(text, number, source) as Value);
    }),
  );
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
