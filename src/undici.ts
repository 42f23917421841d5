import { HyperquextError } from './platform/error.js';
import { requestByHttp2, suitsHttp2 } from './platform/node/http2/index.js';
import { Pool } from './platform/node/undici/pool.js';
import { undiciMajor } from './platform/node/undici/library.js';
import { UndiciRequest, type Route } from './platform/node/undici/request.js';
import { withWireSource, type WireSource } from './platform/transport/wire-source.js';
import type { Basequest } from './platform/transport/types.js';

export interface UndiciOptions {
  /** An undici Agent, Pool, MockAgent or the like. It then decides how connections are made. */
  dispatcher?: { dispatch(...args: never[]): unknown };
  /** The default for the `http2` option. undici then carries only the requests that fall back to HTTP/1.1. */
  http2?: boolean;
}

/**
 * A basequest that sends by undici. It reuses connections unless `keepAlive` is false, and never queues.
 * @example const client = createClient({ basequest: undiciRequest({ http2: true }) });
 */
export function undiciRequest({ dispatcher, http2 = false }: UndiciOptions = {}): Basequest {
  if (dispatcher && http2) throw besideDispatcher();
  if (!dispatcher) undiciMajor();
  const route = (dispatcher as Route | undefined) ?? new Pool();
  const byUndici: Basequest = (options, onResponse) => new UndiciRequest(route, options, onResponse);
  const basequest: Basequest = (options, onResponse) => {
    if (!(options.http2 ?? http2) || !suitsHttp2(options)) return byUndici(options, onResponse);
    if (dispatcher) throw besideDispatcher();
    return requestByHttp2(options, onResponse, byUndici);
  };
  return withWireSource(basequest, dispatcher ? wireSourceOfDispatcher(dispatcher) : 'options');
}

function besideDispatcher(): HyperquextError {
  return new HyperquextError('EUNSUPPORTED', 'http2 cannot be set beside a dispatcher: give that allowH2');
}

/** One of undici's own treats every request alike. With interceptors, it could add anything to one. */
function wireSourceOfDispatcher(dispatcher: { dispatch: unknown }): WireSource | undefined {
  const { constructor: kind } = dispatcher;
  const isPlain =
    /^(Agent|Pool|Client)$/.test(kind.name) &&
    dispatcher.dispatch === (kind.prototype as typeof dispatcher).dispatch;
  return isPlain ? dispatcher : undefined;
}
