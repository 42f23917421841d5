import { wireSourceOf, withWireSource } from '../../platform/transport/wire-source.js';
import type { Basequest } from '../../platform/transport/types.js';
import { environmentProxy } from './environment.js';
import { withoutStrayProxyLogin } from './login.js';
import { parseProxy, type ProxyOptions } from './options.js';
import { sendThroughProxy } from './send.js';

function throughProxy<Extra>(request: Basequest<Extra>, secure: boolean): Basequest<Extra & ProxyOptions> {
  return withWireSource((options, onResponse) => {
    if ((options.protocol === 'https:') !== secure) return request(options, onResponse);
    if (!options.proxy || options.socketPath) {
      const direct = options.proxy ? { ...options, proxy: undefined } : options;
      return request(withoutStrayProxyLogin(direct), onResponse);
    }
    const hop = { ...options, proxy: undefined };
    return sendThroughProxy(request as Basequest, parseProxy(options.proxy), hop, onResponse);
  }, wireSourceOf(request));
}

/** Sends requests for http URLs through `proxy`. */
export function proxyquest<Extra>(request: Basequest<Extra>): Basequest<Extra & ProxyOptions> {
  return throughProxy(request, false);
}

/** Sends requests for https URLs through a tunnel that `proxy` opens. */
export function tunnelquest<Extra>(request: Basequest<Extra>): Basequest<Extra & ProxyOptions> {
  return throughProxy(request, true);
}

/** All that a client needs: the `proxy` option for both schemes, and the environment's proxy where it is not set. */
export function withProxies(basequest: Basequest): Basequest<ProxyOptions> {
  return withWireSource(environmentProxy(tunnelquest(proxyquest(basequest))), wireSourceOf(basequest));
}
