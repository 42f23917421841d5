import type { HyperquextResponse } from '../../core/toolkit.js';
import { basicCredentials, originOf } from '../../platform/transport/base-request.js';
import { HyperquextError } from '../../platform/error.js';
import { sharedAgent } from '../../platform/node/http1/agents.js';
import { connectionOptions, type Tunnel } from '../../platform/node/connect/options.js';
import { givenAgent } from '../../platform/node/http1/given-agent.js';
import type {
  Basequest,
  ClientRequest,
  IncomingMessage,
  RequestHeaders,
  TransportOptions,
} from '../../platform/transport/types.js';
import { credentialsOf } from '../../platform/transport/userinfo.js';
import { proxyEndpoint, refusedByProxy, tunnelThrough, type ProxyAccess } from './tunnel.js';

export function sendThroughProxy(
  send: Basequest,
  proxy: URL,
  options: TransportOptions,
  onResponse?: (response: IncomingMessage) => void,
): ClientRequest {
  if (!/^(https?|socks5h?):$/.test(proxy.protocol)) {
    throw new HyperquextError('EUNSUPPORTED', 'a proxy must be http, https, socks5 or socks5h');
  }

  // The header is for the proxy alone, wherever it came from.
  const headers: RequestHeaders = {};
  const credentials = credentialsOf(proxy);
  let authorization = credentials && basicCredentials(credentials);
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    if (name.toLowerCase() === 'proxy-authorization') authorization = String(value);
    else headers[name] = value;
  }

  const tunnelled = options.protocol === 'https:' || proxy.protocol.startsWith('socks');
  const hop = { ...options, headers };
  const request = tunnelled
    ? sendInTunnel(send, tunnelThrough({ proxy, authorization }), hop)
    : sendToProxy(send, { proxy, authorization }, hop);
  request.prependOnceListener(
    'response',
    (response: HyperquextResponse) => (response.proxy = `${proxy.protocol}//${proxy.host}`),
  );
  if (onResponse) request.once('response', onResponse);
  return request;
}

/** Plain HTTP goes to the proxy itself, which is told the whole URL. */
function sendToProxy(
  send: Basequest,
  { proxy, authorization }: ProxyAccess,
  options: TransportOptions & { headers: RequestHeaders },
): ClientRequest {
  const { headers } = options;
  const { origin, host } = new URL(originOf(options));
  if (!Object.keys(headers).some((name) => name.toLowerCase() === 'host')) headers.Host = host;
  if (authorization) headers['Proxy-Authorization'] = authorization;
  const request = send({
    ...options,
    ...proxyEndpoint(proxy),
    path: origin + (options.path || '/'),
    // A client certificate is for the target.
    cert: undefined,
    key: undefined,
    pfx: undefined,
  });
  return request.prependOnceListener('response', ({ statusCode }: IncomingMessage) => {
    if (statusCode !== 407) return;
    request.emit('error', refusedByProxy(statusCode));
    request.destroy();
  });
}

function sendInTunnel(send: Basequest, tunnel: Tunnel, options: TransportOptions): ClientRequest {
  // The tunnel needs an agent of its own, so the caller's lends only its settings.
  const settings = (givenAgent(options) as { options?: TransportOptions } | undefined)?.options;
  const agent = sharedAgent(options.protocol === 'https:', Boolean(settings?.keepAlive || options.keepAlive));
  return send({
    ...options,
    ...connectionOptions(settings ?? {}),
    agent,
    tunnel,
  } as TransportOptions);
}
