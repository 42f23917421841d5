import { nextTick } from '../platform/index.js';
import { Timer } from '../platform/timers.js';
import { aborted, asError, invalid, timedOut } from './errors.js';
import { extensionPoints } from './extension-points.js';
import { givenCallback, givenOptions, givenUri, parseOptions, readyToSend } from './request/arguments.js';
import type { ParsedOptions, RequestOptions, Timeouts } from './request/options.js';
import { ProxyStream } from './stream.js';
import { onAbort } from './time/signal.js';
import type { RequestFunction, RequestProxy } from './types.js';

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
        if (stream.destroyed) return;
        const ready = readyToSend(stream.reqopts);
        extensionPoints.callStarted(stream);
        run(ready, stream);
      } catch (error) {
        stream.destroy(asError(error));
      }
    });
    extensionPoints.streamMade(given, stream);
    return stream as unknown as RequestProxy;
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
