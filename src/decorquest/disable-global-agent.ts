import { wireSourceOf, withWireSource } from '../platform/transport/wire-source.js';
import type { Basequest } from '../platform/transport/types.js';

/** Keeps a request out of Node's global pool unless it names an agent or asks for `keepAlive`. */
export function disableGlobalAgent<Extra>(request: Basequest<Extra>): Basequest<Extra> {
  return withWireSource((options, onResponse) => {
    if (options.agent !== undefined || options.createConnection || options.keepAlive)
      return request(options, onResponse);
    return request(Object.assign({}, options, { agent: false as const }), onResponse);
  }, wireSourceOf(request));
}
