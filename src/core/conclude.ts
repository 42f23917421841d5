import { BaseRequest } from '../platform/transport/base-request.js';
import { iterate } from '../platform/bytes/iterate.js';
import type { ClientRequest } from '../platform/transport/types.js';
import { setCall, type CallStream } from './call.js';
import { checkAnnouncedSize, deriveResponse, withinLimit } from './response/create.js';
import { withResponse } from './response/final-request.js';
import type { HyperquextResponse } from './types.js';

/** Hands the caller the response that a call has come to. */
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
  // A decorator may put another stream in its place, which would not pass this one's failure on.
  if (response !== sent?.res) call.own(response.on('error', (error) => stream.destroy(error)));
  const request = sent ?? call.lastRequest ?? setCall(new BaseRequest({}), call);
  stream.emit('finalRequest', request.res === response ? request : withResponse(request, response));
}
