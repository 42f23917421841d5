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
      inner.onEvent = (event, args) => OWN_EVENTS.test(String(event)) || call.emit(event as string, ...args);
    }
    call.own(stream.on('error', reject).on('close', () => reject(aborted())));
    stream.on('response', (response) => {
      // If a plugin has started the flow, data would be gone before the promise is heard of.
      const taken = !inner || response.readableFlowing;
      resolve(taken ? deriveResponse(response, iterate(inner ? response : stream)) : response);
    });
  });
}

// What every proxy makes for itself, and so is not passed outwards.
const OWN_EVENTS =
  /^(data|end|error|close|pause|resume|readable|drain|(pre)?finish|(un)?pipe|response|\w+Progress|\w+Listener)$/;
