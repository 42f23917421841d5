import type { HyperquextResponse } from '../types.js';

/** Lets go of a response without waiting for it. One that has arrived whole frees its socket for reuse. */
export function discard(response: HyperquextResponse): void {
  if (response.complete) response.resume();
  else response.destroy();
}
