import { HyperquextError } from './platform/error.js';
import { Pool } from './platform/node/undici/connections.js';
import { undiciMajor } from './platform/node/undici/library.js';
import { UndiciRequest, type Route } from './platform/node/undici/undici-request.js';
import type { Basequest } from './platform/types.js';

export interface UndiciOptions {
  /** An undici Agent, Pool, MockAgent or the like. It then decides how connections are made. */
  dispatcher?: { dispatch(...args: never[]): unknown };
  /** Offer HTTP/2 on https connections. */
  http2?: boolean;
}

/**
 * A basequest that sends by undici. It reuses connections unless `keepAlive` is false, and never queues.
 * @example const client = createClient({ basequest: undiciRequest({ http2: true }) });
 */
export function undiciRequest({ dispatcher, http2 = false }: UndiciOptions = {}): Basequest {
  if (dispatcher && http2) {
    throw new HyperquextError('EUNSUPPORTED', 'http2 cannot be set beside a dispatcher: give that allowH2');
  }
  if (!dispatcher) undiciMajor();
  const route = (dispatcher as Route | undefined) ?? new Pool(http2);
  return (options, onResponse) => new UndiciRequest(route, options, onResponse);
}
