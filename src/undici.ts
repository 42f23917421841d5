import { HyperquextError } from './platform/error.js';
import { Pool } from './platform/node/undici/connections.js';
import { undiciMajor } from './platform/node/undici/library.js';
import { UndiciRequest, type Route } from './platform/node/undici/undici-request.js';
import { withReach, type Reach } from './platform/reach.js';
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
  const basequest: Basequest = (options, onResponse) => new UndiciRequest(route, options, onResponse);
  return withReach(basequest, dispatcher ? reachOfDispatcher(dispatcher) : 'options');
}

/** One of undici's own treats every request alike. With interceptors, it could add anything to one. */
function reachOfDispatcher(dispatcher: { dispatch: unknown }): Reach | undefined {
  const { constructor: kind } = dispatcher;
  const isPlain =
    /^(Agent|Pool|Client)$/.test(kind.name) &&
    dispatcher.dispatch === (kind.prototype as typeof dispatcher).dispatch;
  return isPlain ? dispatcher : undefined;
}
