import { HyperquextError, MAX_COLLECTED_BYTES, tooLarge } from '../../platform/error.js';
import { ChunkBuffer } from '../../platform/bytes/chunk-buffer.js';
import type { Readable } from '../../platform/index.js';
import type { CallStream } from '../call.js';
import { toBytes } from '../chunks.js';
import { aborted, ignore, invalid, nameRequest, withHidden } from '../errors.js';
import type { ParsedOptions } from '../request/options.js';
import type { HyperquextResponse, StandardSchema } from '../types.js';
import { contentTypeOf } from './content-type.js';
import { checkAnnouncedSize } from './create.js';
import { asData, decodeText, type TextRules } from './text.js';

type Stream = InstanceType<typeof Readable>;

/** Resolves with the result of `listen`, or rejects if the stream has failed or fails first. */
function unlessFailed<Result>(
  stream: Stream,
  listen: (resolve: (result: Result) => void) => void,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    let settled = false;
    const onClose = (): void => {
      if (!settled) reject(stream.errored ?? aborted());
    };
    stream.on('error', reject).on('close', onClose);
    if (stream.destroyed) return onClose();
    listen((result) => {
      settled = true;
      resolve(result);
    });
  });
}

export function whenResponse(stream: CallStream): Promise<HyperquextResponse> {
  if (stream.res) return Promise.resolve(stream.on('error', ignore).res!);
  return unlessFailed(stream, (resolve) => stream.once('response', resolve));
}

/** Reads a stream to its end, and fails it if it passes the limit. */
export function collect(stream: Stream, limit = MAX_COLLECTED_BYTES): Promise<ChunkBuffer> {
  return unlessFailed(stream, (resolve) => {
    let body: ChunkBuffer | undefined = new ChunkBuffer();
    stream.on('data', (chunk: Uint8Array | string) => {
      if (body!.size + chunk.length > limit) stream.destroy(tooLarge('the body', 'maxBytes', limit));
      else body!.add(toBytes(chunk));
    });
    stream.resume().on('end', () => {
      resolve(body!);
      // The caller may keep the stream, and its listeners must not keep the body in memory.
      body = undefined;
    });
  });
}

export async function collectBytes(stream: CallStream): Promise<Uint8Array<ArrayBuffer>> {
  return (await collectBody(stream)).copy();
}

export function checkUnread(stream: CallStream): void {
  const wasRead =
    stream.readableEnded || stream.readableDidRead || (stream.res?.readableDidRead && !stream.readableLength);
  if (wasRead && !stream.errored)
    throw nameRequest(invalid('the body has already been read'), stream.reqopts);
}

function collectBody(stream: CallStream): Promise<ChunkBuffer> {
  const { res, reqopts, call } = stream;
  checkUnread(stream);
  endUntouchedUpload(stream);
  call.readAs('whole');
  const limit = reqopts.maxBytes ?? MAX_COLLECTED_BYTES;
  const collected = collect(stream, limit);
  const check = (response: HyperquextResponse): void => {
    try {
      checkAnnouncedSize(response, limit);
    } catch (error) {
      call.stream.destroy(error as Error);
    }
  };
  if (res) check(res);
  else stream.on('response', check);
  return collected;
}

/** Keeps a POST that nobody writes to from hanging. */
export function endUntouchedUpload(stream: CallStream): void {
  const { written } = stream.call;
  if (!written || written.touched) return;
  if (stream.sent) stream.end();
  else written.optional = true;
}

export async function collectText(stream: CallStream): Promise<string> {
  return textOf((await collectBody(stream)).view(), stream.res!, stream.reqopts);
}

export async function collectJson<Output>(
  stream: CallStream,
  schema?: StandardSchema<Output>,
): Promise<Output> {
  return parseJson((await collectBody(stream)).view(), stream.res!, stream.reqopts, schema);
}

export function textOf(
  bytes: Uint8Array,
  response: HyperquextResponse,
  options: ParsedOptions,
  rules: TextRules = options,
): string {
  try {
    return decodeText(bytes, contentTypeOf(response), rules);
  } catch (error) {
    throw nameRequest(error as Error, options);
  }
}

export async function parseJson<Output>(
  bytes: Uint8Array,
  response: HyperquextResponse,
  options: ParsedOptions,
  schema?: StandardSchema<Output>,
): Promise<Output> {
  const text = textOf(bytes, response, options, asData(options));
  let value: unknown;
  try {
    const isNoContent = !text && (response.statusCode === 204 || response.statusCode === 205);
    if (!isNoContent) value = JSON.parse(text);
  } catch (cause) {
    const { statusCode, headers } = response;
    const found = `status ${statusCode}, ${headers['content-type'] ?? 'no content type'}, ${JSON.stringify(text.slice(0, 80))}`;
    const error = new HyperquextError('EPARSE', `the body is not JSON (${found})`, { cause });
    throw nameRequest(Object.assign(error, { statusCode }), options);
  }
  if (!schema) return value as Output;

  const result = await schema['~standard'].validate(value);
  if (!result.issues) return result.value;
  const [first] = result.issues;
  const path = first?.path?.map((step) => String((step as { key?: PropertyKey }).key ?? step)).join('.');
  const error = new HyperquextError(
    'ESCHEMA',
    `the body does not fit the schema: ${path ? `${path}: ` : ''}${first?.message}`,
  );
  throw nameRequest(withHidden(error, { issues: result.issues }), options);
}
