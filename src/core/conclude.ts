import { BaseRequest } from '../platform/transport/base-request.js';
import { iterate } from '../platform/bytes/iterate.js';
import type { ClientRequest } from '../platform/transport/types.js';
import { setCall, type CallStream } from './call.js';
import { checkAnnouncedSize, deriveResponse, withinLimit } from './response/create.js';
import { withResponse } from './response/final-request.js';
import type { HyperquextResponse } from './types.js';

/** Hands the caller the final response of a call. */
export function conclude(stream: CallStream, answer: HyperquextResponse, sent?: ClientRequest): void {
  const { reqopts, call } = stream;
  const { maxBytes } = reqopts;
  answer.request ??= { ...reqopts };
  answer.url ||= reqopts.href;
  let response = answer;
  if (maxBytes !== undefined) {
    response = deriveResponse(answer, withinLimit(iterate(answer), maxBytes));
    try {
      checkAnnouncedSize(answer, maxBytes);
    } catch (error) {
      stream.destroy(error as Error);
    }
  }
  // A plugin may swap the response for a stream of its own, which would not pass on a failure of this one.
  if (response !== sent?.res) call.own(response.on('error', (error) => stream.destroy(error)));
  const request = sent ?? call.lastRequest ?? setCall(new BaseRequest({}), call);
  stream.emit('finalRequest', request.res === response ? request : withResponse(request, response));
}
