import { getHeader, withHeaders } from '../core/headers.js';
import { givenAgent, isProxyAgent } from '../platform/index.js';
import type { TransportOptions } from '../platform/types.js';

/** Takes Proxy-Authorization off a hop that no proxy will read. */
export function withoutStrayProxyLogin<Options extends TransportOptions>(options: Options): Options {
  if (!getHeader(options.headers, 'proxy-authorization')) return options;
  const addressesProxy = options.method === 'CONNECT' || /^https?:/.test(options.path!);
  // Under TLS only the target can read it, whatever the agent.
  const passesProxy = options.protocol !== 'https:' && isProxyAgent(givenAgent(options));
  return addressesProxy || passesProxy ? options : withHeaders(options, { 'Proxy-Authorization': undefined });
}
