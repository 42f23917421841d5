import {
  checkAnnouncedSize,
  collect,
  decodeTextLeniently,
  deriveResponse,
  intercept,
  type Decorator,
  type HyperquextResponse,
  type ParsedOptions,
} from '../core/toolkit.js';
import { MAX_COLLECTED_BYTES } from '../platform/error.js';

/** With `body: true`, reads the response into `res.body` first. It can still be read as a stream. */
export const attachBodyToResponse: Decorator = /* @__PURE__ */ intercept((options, next) =>
  options.body === true ? next(options).then((response) => withBody(response, options)) : next(options),
);

async function withBody(response: HyperquextResponse, options: ParsedOptions): Promise<HyperquextResponse> {
  if (response.body !== undefined) return response;
  const limit = options.maxBytes ?? MAX_COLLECTED_BYTES;
  checkAnnouncedSize(response, limit);
  const bytes = (await collect(response, limit)).copy();
  const whole = deriveResponse(response, bytes);
  whole.body = decodeTextLeniently(bytes, response, options.charset);
  return whole;
}
