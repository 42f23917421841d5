import type { ClientRequest } from '../../platform/transport/types.js';
import { isIdempotent } from '../request/headers.js';
import type { ParsedOptions } from '../request/options.js';

export type Failure = Error & { code?: string; refusal?: string };

const MAX_REFUSALS = 4;
/** A server that ends each connection after so many requests may turn one away many times, and still be working. */
const WEIGHT_OF_FULL_CONNECTION = 1 / 8;

/** The options to send a hop again with, if its failure says nothing of the request itself. */
export function resendAfter(
  { code, refusal }: Failure,
  request: ClientRequest & { aborted?: boolean },
  options: ParsedOptions & { refusals?: number },
): typeof options | undefined {
  if (refusal) {
    const refusals = (options.refusals ?? 0) + (refusal === 'refused' ? 1 : WEIGHT_OF_FULL_CONNECTION);
    if (refusals > MAX_REFUSALS) return undefined;
    // Newer requests can get ahead of it for ever, but not on a connection of its own.
    const isCrowdedOut = refusal !== 'refused' && refusals >= 1;
    return { ...options, refusals, ...(isCrowdedOut && { keepAlive: false }) };
  }
  const socketWasStale =
    request.reusedSocket && !request.aborted && (code === 'ECONNRESET' || code === 'EPIPE');
  return socketWasStale && isIdempotent(options.method) ? { ...options, keepAlive: false } : undefined;
}
