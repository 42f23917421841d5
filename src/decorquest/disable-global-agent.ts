import { reachOf, withReach } from '../platform/reach.js';
import type { Basequest } from '../platform/types.js';

/** Keeps a request out of Node's global pool unless it names an agent or asks for `keepAlive`. */
export function disableGlobalAgent<Extra>(request: Basequest<Extra>): Basequest<Extra> {
  return withReach((options, onResponse) => {
    if (options.agent !== undefined || options.createConnection || options.keepAlive)
      return request(options, onResponse);
    return request(Object.assign({}, options, { agent: false as const }), onResponse);
  }, reachOf(request));
}
