import { decodeTextLeniently, intercept, withHidden, type HyperquextResponse } from '../core/toolkit.js';
import { HyperquextError } from '../platform/error.js';
import { ChunkBuffer } from '../platform/bytes/chunk-buffer.js';
import { realClock } from '../platform/index.js';
import { iterate } from '../platform/bytes/iterate.js';
import { Timer } from '../platform/util/timers.js';

export interface HttpErrorsOptions {
  /** `false` hands over 4xx and 5xx responses like any other. Default: true. */
  throwHttpErrors?: boolean;
}

const EXCERPT_BYTES = 1024 * 1024;
const LONGEST_PAUSE = 1000;
const LONGEST_WAIT = 5000;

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
  const { bytes, truncated } = await excerpt(response);
  const body = decodeTextLeniently(bytes, response, charset);
  const error = new HyperquextError(
    'EHTTPSTATUS',
    `the server answered ${statusCode} ${statusMessage}`.trim(),
  );
  throw withHidden(Object.assign(error, { statusCode, truncated }), { headers, body });
}

async function excerpt(response: HyperquextResponse): Promise<{ bytes: Uint8Array; truncated: boolean }> {
  const body = new ChunkBuffer();
  const giveUp = (): unknown => response.destroy();
  const pause = new Timer(LONGEST_PAUSE, giveUp, realClock);
  const deadline = new Timer(LONGEST_WAIT, giveUp, realClock);
  let truncated = false;
  try {
    for await (const chunk of iterate(response)) {
      body.add(chunk);
      pause.refresh();
      if ((truncated = body.size > EXCERPT_BYTES)) break;
    }
  } catch {
    // The status is the failure to report, however little of the body comes.
    truncated = true;
  }
  pause.stop();
  deadline.stop();
  return { bytes: body.view().subarray(0, EXCERPT_BYTES), truncated };
}
