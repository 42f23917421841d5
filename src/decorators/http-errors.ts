import { decodeTextLeniently, intercept, withHidden, type HyperquextResponse } from '../core/toolkit.js';
import { HyperquextError } from '../platform/error.js';
import { Buffer } from '../platform/index.js';
import { iterate } from '../platform/iterate.js';

export interface HttpErrorsOptions {
  /** `false` hands over 4xx and 5xx responses like any other. Default: true. */
  throwHttpErrors?: boolean;
}

const EXCERPT_BYTES = 8 * 1024;
const EXCERPT_WAIT = 1000;

/** Fails on a 4xx or 5xx status before any data flows. The error holds the start of the body. */
export const httpErrors = /* @__PURE__ */ intercept<HttpErrorsOptions>((options, next) =>
  options.throwHttpErrors === false
    ? next(options)
    : next(options).then((response) =>
        response.statusCode < 400 ? response : fail(response, options.charset),
      ),
);

async function fail(response: HyperquextResponse, charset: string | undefined): Promise<never> {
  const { statusCode, statusMessage, headers } = response;
  const body = decodeTextLeniently(await excerpt(response), response, charset);
  const error = new HyperquextError(
    'EHTTPSTATUS',
    `the server answered ${statusCode} ${statusMessage}`.trim(),
  );
  throw withHidden(Object.assign(error, { statusCode }), { headers, body });
}

async function excerpt(response: HyperquextResponse): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const patience = setTimeout(() => response.destroy(), EXCERPT_WAIT);
  try {
    for await (const chunk of iterate(response)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > EXCERPT_BYTES) break;
    }
  } catch {
    // The status is the failure to report, however little of the body comes.
  }
  clearTimeout(patience);
  return Buffer.concat(chunks).subarray(0, EXCERPT_BYTES);
}
