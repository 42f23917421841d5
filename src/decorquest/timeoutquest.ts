import { timedOut } from '../core/toolkit.js';
import { wireSourceOf, withWireSource } from '../platform/transport/wire-source.js';
import { Timer } from '../platform/util/timers.js';
import type { Basequest } from '../platform/transport/types.js';

export interface TimeoutquestOptions {
  /** Milliseconds from the call to the response head. */
  responseTimeout?: number;
}

/** Fails a request with `ETIMEDOUT` if its response is too long in coming. */
export function timeoutquest<Extra>(request: Basequest<Extra>): Basequest<Extra & TimeoutquestOptions> {
  return withWireSource((options, onResponse) => {
    const { responseTimeout } = options;
    const sent = request(options, onResponse);
    if (!responseTimeout) return sent;
    const timer = new Timer(responseTimeout, () => sent.destroy(timedOut('response', responseTimeout)));
    const stop = (): void => timer.stop();
    return sent.once('response', stop).once('close', stop);
  }, wireSourceOf(request));
}
