import {
  deriveResponse,
  getHeader,
  intercept,
  withHeaders,
  type HyperquextResponse,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { iterate } from '../../platform/bytes/iterate.js';
import { hasNoBody } from '../../platform/transport/statuses.js';
import { decodeAtOnce } from './small-body.js';
import { acceptedCodings, contentDecoders, type ContentDecoder } from './decoders.js';

export interface DecompressOptions {
  /** `false` neither asks for compression nor undoes it. Default: true. */
  decompress?: boolean;
  /** How many codings one response may stack. Default: 5. */
  maxContentCodings?: number;
}

let acceptEncoding: { 'Accept-Encoding': string } | undefined;

/** Asks for a compressed response, and decodes it as it is read. A browser does both itself. */
export const decompress = /* @__PURE__ */ intercept<DecompressOptions>((options, next) => {
  if (options.decompress === false) return next(options);
  acceptEncoding ??= { 'Accept-Encoding': acceptedCodings() };
  // Compression is not requested together with a Range, because a part of a compressed body cannot be
  // decoded.
  const asksForCompression =
    !getHeader(options.headers, 'accept-encoding') && !getHeader(options.headers, 'range');
  return next(asksForCompression ? withHeaders(options, acceptEncoding) : options).then((response) =>
    decoded(response, options),
  );
});

/** Calls `forget`, which removes the response from the cache, if the body cannot be decoded. */
async function* evictIfUndecodable(
  body: AsyncIterable<Uint8Array>,
  forget: () => Promise<void>,
): AsyncGenerator<Uint8Array> {
  try {
    yield* body;
  } catch (error) {
    if ((error as HyperquextError).code === 'EDECODE') await forget();
    throw error;
  }
}

function codingsIn(label: string): string[] {
  return label
    .toLowerCase()
    .split(',')
    .map((coding) => coding.replace(/;.*/, '').trim().replace(/^x-/, ''))
    .filter((coding) => coding && coding !== 'identity');
}

function decoded(
  response: HyperquextResponse,
  { method, maxBytes, maxContentCodings: limit = 5 }: ParsedOptions & DecompressOptions,
): HyperquextResponse {
  const label = response.headers['content-encoding'];
  const { statusCode } = response;
  if (!label || hasNoBody(method, statusCode)) return response;

  const codings = codingsIn(label);
  if (codings.length > limit) {
    throw new HyperquextError(
      'EDECODE',
      `the response stacks more codings than maxContentCodings (${limit})`,
    );
  }
  if (codings.includes('zstd') && !contentDecoders().has('zstd')) {
    throw new HyperquextError('EDECODE', 'the body is in zstd, which this runtime cannot decode');
  }
  // Browsers pass over a label that is no coding, such as "UTF-8" or "none".
  const decoders = codings.flatMap((coding) => contentDecoders().get(coding) ?? []);
  if (!decoders.length) return response;

  const whole = codings.length === 1 ? decodeAtOnce(response, codings[0]!, maxBytes) : undefined;
  const result = deriveResponse(response, whole ?? decodeAsStream(response, decoders));
  result.headers = {};
  for (const name in response.headers) {
    if (name !== 'content-encoding' && name !== 'content-length')
      result.headers[name] = response.headers[name];
  }
  return result;
}

function decodeAsStream(
  response: HyperquextResponse & { forget?(): Promise<void> },
  decoders: ContentDecoder[],
): AsyncIterable<Uint8Array> {
  const body = decoders.reduceRight<AsyncIterable<Uint8Array>>(
    (chunks, decode) => decode(chunks),
    iterate(response),
  );
  return response.forget ? evictIfUndecodable(body, response.forget) : body;
}
