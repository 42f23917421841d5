import { getHeader, withHeaders } from '../../core/toolkit.js';
import { hasLeftOrigin } from '../redirects/origin.js';
import { HyperquextError } from '../../platform/error.js';
import { givenAgent } from '../../platform/node/http1/given-agent.js';
import type { TransportOptions } from '../../platform/transport/types.js';
import type { ProxyOptions } from './options.js';

/** Takes Proxy-Authorization off a hop that no proxy will read. */
export function withoutStrayProxyLogin<Options extends TransportOptions>(options: Options): Options {
  if (!getHeader(options.headers, 'proxy-authorization')) return options;
  const addressesProxy = options.method === 'CONNECT' || /^https?:/.test(options.path!);
  // Under TLS only the target can read it, whatever the agent.
  const passesProxy = options.protocol !== 'https:' && isProxyAgent(givenAgent(options));
  return addressesProxy || passesProxy ? options : withHeaders(options, { 'Proxy-Authorization': undefined });
}

/** Whether the agent shows that it goes through a proxy, as those of Node and of the usual packages do. */
export function isProxyAgent(agent: unknown): boolean {
  const { proxy, proxyOptions, getProxyForUrl, options } = Object(agent) as Record<
    string,
    object | undefined
  >;
  return Boolean(
    proxy ?? proxyOptions ?? getProxyForUrl ?? (options && 'proxyEnv' in options && options.proxyEnv),
  );
}

/** Refuses a proxy that nothing has applied, since going around it would show the caller's address. */
export function asDirectHop(options: TransportOptions & ProxyOptions): TransportOptions {
  if (options.proxy && !isProxyAgent(givenAgent(options))) {
    throw new HyperquextError('EUNSUPPORTED', 'proxy needs createClient, or proxyquest and tunnelquest');
  }
  return hasLeftOrigin(options) ? withoutStrayProxyLogin(options) : options;
}
