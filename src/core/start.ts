import { BaseRequest } from '../platform/base-request.js';
import { nextTick } from '../platform/index.js';
import { iterate } from '../platform/iterate.js';
import { Timer } from '../platform/timers.js';
import type { ClientRequest } from '../platform/types.js';
import { givenCallback, givenOptions, givenUri, parseOptions, readyToSend } from './arguments.js';
import { CALL } from './call.js';
import { aborted, asError, invalid, timedOut } from './errors.js';
import { withResponse } from './final-request.js';
import type { ParsedOptions, RequestOptions, Timeouts } from './options.js';
import { ProxyStream } from './request-proxy.js';
import { checkAnnouncedSize, deriveResponse, withinLimit } from './response.js';
import { noteSibling } from './siblings.js';
import { onAbort } from './signal.js';
import type { HyperquextResponse, RequestFunction } from './types.js';

/** Fills in what a call leaves out. */
export type Defaults = (given: RequestOptions | undefined) => RequestOptions;

/** A hyperquext function that hands each call to `run` on the next tick. */
export function requestFunction(
  run: (options: ParsedOptions, stream: ProxyStream) => void,
  defaults?: Defaults,
): RequestFunction {
  return (first?: unknown, second?: unknown, third?: unknown) => {
    const given = givenOptions(first, second);
    const options = parseOptions(givenUri(first), defaults ? defaults(given) : given);
    const stream = new ProxyStream(options, givenCallback(first, second, third));
    watchCall(stream);
    nextTick(() => {
      stream.sent = true;
      try {
        if (!stream.destroyed) run(readyToSend(stream.reqopts), stream);
      } catch (error) {
        stream.destroy(asError(error));
      }
    });
    return noteSibling(given, stream);
  };
}

/** Applies the two options that span every hop: `signal` and the total timeout. */
export function watchCall(stream: ProxyStream): void {
  const { signal, timeout } = stream.reqopts;
  if (signal) {
    const abort = (): unknown => stream.destroy(aborted(signal.reason));
    if (!signal.addEventListener) stream.destroy(invalid('signal must be an AbortSignal'));
    else if (signal.aborted) abort();
    else stream.call.own({ destroy: onAbort(signal, abort) });
  }
  const total = (timeout as Timeouts | undefined)?.total;
  if (total && total > 0) {
    const timer = new Timer(total, () => stream.res?.complete || stream.destroy(timedOut('total', total)));
    stream.call.own({ destroy: () => timer.stop() });
    // From here the connection keeps the process alive for as long as there is a reason to.
    stream.once('response', () => timer.unref());
  }
}

/** Hands the caller the response that a call has come to. */
export function conclude(stream: ProxyStream, answer: HyperquextResponse, sent?: ClientRequest): void {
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
  // A plugin may put another stream in its place, which would not pass this one's failure on.
  if (response !== sent?.res) call.own(response.on('error', (error) => stream.destroy(error)));
  const request = sent ?? call.lastRequest ?? Object.assign(new BaseRequest({}), { [CALL]: call });
  stream.emit('finalRequest', request.res === response ? request : withResponse(request, response));
}
