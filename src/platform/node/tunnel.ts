import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { originOf } from '../base-request.js';
import { cutShort, HyperquextError } from '../error.js';
import { decodeUserinfo } from '../userinfo.js';
import { load } from './load.js';

export type Target = http.ClientRequestArgs & ConnectionOptions;

export interface Tunnel {
  proxy: URL;
  /** The Proxy-Authorization header. */
  authorization: string | undefined;
  /** Set while the handshake runs. */
  cancel?: () => void;
}

const DEFAULT_PORTS: Record<string, number> = { 'http:': 80, 'https:': 443 };
const SOCKS_PORT = 1080;

export function proxyEndpoint(proxy: URL) {
  const host = proxy.hostname.replace(/^\[|\]$/g, '');
  return {
    protocol: proxy.protocol,
    host,
    hostname: host,
    port: Number(proxy.port) || (DEFAULT_PORTS[proxy.protocol] ?? SOCKS_PORT),
    servername: net.isIP(host) ? '' : host,
  };
}

export function refusedByProxy(statusCode: number): HyperquextError {
  const error = new HyperquextError('EPROXY', `the proxy refused with status ${statusCode}`);
  return Object.assign(error, { statusCode });
}

/** Opens a socket whose other end is the target, and resolves to what `enter` makes of it. */
export async function openTunnel(
  tunnel: Tunnel,
  target: Target,
  enter: (socket: net.Socket) => net.Socket,
): Promise<net.Socket> {
  const { ca, rejectUnauthorized, localAddress, lookup, family } = target;
  const endpoint = { ...proxyEndpoint(tunnel.proxy), localAddress, lookup, family };
  const secure = endpoint.protocol === 'https:';
  const socket = secure
    ? load('node:tls').connect({ ...endpoint, ca, rejectUnauthorized: rejectUnauthorized !== false })
    : net.connect(endpoint);
  socket.setNoDelay(true);

  const broken = new Promise<never>((_, reject) => {
    socket.on('error', reject).once('close', () => reject(cutShort()));
  });
  tunnel.cancel = () => socket.destroy();
  const handshake = endpoint.protocol.startsWith('socks') ? socksHandshake : connectHandshake;
  try {
    const connected = once(socket, secure ? 'secureConnect' : 'connect');
    await Promise.race([connected.then(() => handshake(socket, tunnel, target)), broken]);
    return enter(socket);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    tunnel.cancel = undefined;
  }
}

async function connectHandshake(
  socket: net.Socket,
  { authorization }: Tunnel,
  target: Target,
): Promise<void> {
  const authority = originOf({ hostname: target.host, port: target.port }).slice('http://'.length);
  const request = http.request({
    method: 'CONNECT',
    path: authority,
    // Without this Node says `close`, which some proxies apply to the tunnel.
    headers: {
      Host: authority,
      Connection: 'keep-alive',
      ...(authorization && { 'Proxy-Authorization': authorization }),
    },
    maxHeaderSize: target.maxHeaderSize,
    createConnection: () => socket,
  });
  const [{ statusCode }] = (await once(request.end(), 'connect')) as [{ statusCode: number }];
  if (statusCode < 200 || statusCode > 299) throw refusedByProxy(statusCode);
}

async function socksHandshake(socket: net.Socket, { proxy }: Tunnel, target: Target): Promise<void> {
  const { SocksClient } = await import('socks');
  const host = proxy.protocol === 'socks5h:' ? target.host! : await resolveHost(target);
  const endpoint = proxyEndpoint(proxy);
  if (socket.destroyed) return;
  try {
    await SocksClient.createConnection({
      command: 'connect',
      existing_socket: socket,
      destination: { host, port: Number(target.port) },
      proxy: {
        type: 5,
        host: endpoint.host,
        port: endpoint.port,
        userId: decodeUserinfo(proxy.username),
        password: decodeUserinfo(proxy.password),
      },
      // The caller's timeouts govern; the library's own, which is unreferenced, is put out of reach.
      timeout: 2 ** 31 - 1,
    });
  } catch (error) {
    // The library's error holds the proxy password, so only its message is kept.
    throw new HyperquextError('EPROXY', `the SOCKS proxy failed: ${(error as Error).message}`);
  }
}

async function resolveHost({ host, family, lookup }: Target): Promise<string> {
  if (net.isIP(host!)) return host!;
  const resolve = lookup ?? (await import('node:dns')).lookup;
  const found = await new Promise<string | { address: string; family: number }[]>((done, fail) => {
    resolve(host!, { family, all: true }, (error, addresses) => (error ? fail(error) : done(addresses)));
  });
  // A proxy gets one address to try, and more of them reach IPv4.
  return typeof found === 'string' ? found : (found.find((entry) => entry.family === 4) ?? found[0]!).address;
}
