import { callOf, type Call } from '../core/call.js';
import { aborted } from '../core/errors.js';
import type { ParsedOptions } from '../core/request/options.js';
import { deriveResponse } from '../core/response/create.js';
import type { HyperquextResponse, RequestFunction } from '../core/types.js';
import { iterate } from '../platform/bytes/iterate.js';

/** Calls a decorator that was written to the original protocol. */
export function sendThroughStream(
  request: RequestFunction,
  options: ParsedOptions,
  call: Call,
): Promise<HyperquextResponse> {
  return new Promise((resolve, reject) => {
    if (call.stream.destroyed) throw aborted();
    const stream = request(options.uri, { ...options, headers: { ...options.headers } });
    const inner = callOf(stream);
    if (inner) {
      inner.outer = call;
      inner.onEvent = (event, args) => {
        if (!OWN_EVENTS.test(String(event))) call.emit(event as string, ...args);
      };
    }
    call.own(stream.on('error', reject).on('close', () => reject(aborted())));
    stream.on('response', (response) => {
      // If a plugin has set the response flowing, its data must be buffered now, or it would be lost
      // before the promise resolves.
      const needsBuffering = !inner || response.readableFlowing;
      resolve(needsBuffering ? deriveResponse(response, iterate(inner ? response : stream)) : response);
    });
  });
}

// Every proxy emits these events itself, so they are not forwarded to the outer call.
const OWN_EVENTS =
  /^(data|end|error|close|pause|resume|readable|drain|(pre)?finish|(un)?pipe|response|\w+Progress|\w+Listener)$/;
