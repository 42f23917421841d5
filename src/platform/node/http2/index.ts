// The `http2` option. What speaks HTTP/2 is loaded at its first use.
import type { Basequest, ClientRequest, IncomingMessage } from '../../transport/types.js';
import { unsupported } from '../../error.js';
import type { ConnectionOptions } from '../connect/options.js';
import { optionOnlyForNodeHttp } from '../http1/only-options.js';
import { WaitingRequest } from './waiting-request.js';

let pools: typeof import('./pools.js') | undefined;

/** Whether HTTP/2 can carry the hop. It has no cleartext form here, and no whole URL to ask a proxy for. */
export function suitsHttp2({ protocol, method, path }: ConnectionOptions): boolean {
  return protocol === 'https:' && method?.toUpperCase() !== 'CONNECT' && (!path || path[0] === '/');
}

/** Sends by HTTP/2 if the server speaks it, and else by `sendHttp1`. */
export function requestByHttp2(
  options: ConnectionOptions,
  onResponse: ((response: IncomingMessage) => void) | undefined,
  sendHttp1: Basequest,
): ClientRequest {
  const refused = optionOnlyForNodeHttp(options) ?? (options.ALPNProtocols && 'ALPNProtocols');
  if (refused) throw unsupported(`${refused} beside http2`);
  const atOnce = pools?.requestIfKnown(options, onResponse, sendHttp1);
  if (atOnce) return atOnce;

  const request = new WaitingRequest(options, onResponse);
  if (pools) pools.connectFor(request, options, sendHttp1);
  else
    import('./pools.js')
      .then((loaded) => (pools = loaded).connectFor(request, options, sendHttp1))
      .catch((error: Error) => request.destroy(error));
  return request;
}
