import { nextTick } from '../platform/index.js';
import { asError } from './errors.js';
import { extensionPoints } from './extension-points.js';
import { givenCallback, givenOptions, givenUri, parseOptions, readyToSend } from './request/arguments.js';
import type { ParsedOptions, RequestOptions } from './request/options.js';
import { ProxyStream } from './stream.js';
import type { RequestFunction, RequestProxy } from './types.js';
import { watchCall } from './watch-call.js';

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
