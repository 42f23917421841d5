import {
  deriveResponse,
  getHeader,
  intercept,
  withHeaders,
  type HyperquextResponse,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { isUserAgent } from '../../platform/index.js';
import { iterate } from '../../platform/iterate.js';
import { contentDecoders } from './node.js';

export interface DecompressOptions {
  /** `false` neither asks for compression nor undoes it. Default: true. */
  decompress?: boolean;
  /** How many codings one response may stack. Default: 5. */
  maxContentCodings?: number;
}

let accepted: { 'Accept-Encoding': string } | undefined;

/** Asks for a compressed response, and decodes it as it is read. A browser does both itself. */
export const decompress = /* @__PURE__ */ intercept<DecompressOptions>((options, next) => {
  if (isUserAgent || options.decompress === false) return next(options);
  accepted ??= { 'Accept-Encoding': [...contentDecoders().keys()].join(', ') };
  // A slice of compressed bytes could not be decoded.
  const asks = !getHeader(options.headers, 'accept-encoding') && !getHeader(options.headers, 'range');
  return next(asks ? withHeaders(options, accepted) : options).then((response) =>
    decoded(response, options.method, options.maxContentCodings ?? 5),
  );
});

/** `forget` takes the response out of a cache further in. */
async function* forgettingOnFault(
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

function decoded(response: HyperquextResponse, method: string, limit: number): HyperquextResponse {
  const label = response.headers['content-encoding'];
  const { statusCode } = response;
  if (!label || method === 'HEAD' || statusCode === 204 || statusCode === 304) return response;

  const codings = label
    .toLowerCase()
    .split(',')
    .map((coding) => coding.replace(/;.*/, '').trim().replace(/^x-/, ''))
    .filter((coding) => coding && coding !== 'identity');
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

  const body = decoders.reduceRight<AsyncIterable<Uint8Array>>(
    (chunks, decode) => decode(chunks),
    iterate(response),
  );
  const { forget } = response as { forget?(): Promise<void> };
  const result = deriveResponse(response, forget ? forgettingOnFault(body, forget) : body);
  result.headers = { ...response.headers };
  delete result.headers['content-encoding'];
  delete result.headers['content-length'];
  return result;
}
