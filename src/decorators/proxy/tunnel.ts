import { once } from 'node:events';
import type http from 'node:http';
import net from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { originOf } from '../../platform/transport/base-request.js';
import { cutShort, HyperquextError } from '../../platform/error.js';
import { connect } from '../../platform/node/connect/connect.js';
import { load } from '../../platform/node/load.js';
import type { Dialling, Tunnel } from '../../platform/node/connect/options.js';
import { watchSocket } from '../../platform/node/connect/steps.js';
import { resolveAll } from '../../platform/node/connect/lookup.js';
import { HeadReader, startsLikeHttp, statusOf } from '../../platform/node/http1/wire/head-reader.js';
import { isThenable } from '../../platform/util/thenable.js';
import { decodeUserinfo } from '../../platform/transport/userinfo.js';

export type Target = http.ClientRequestArgs & ConnectionOptions;

export interface ProxyAccess {
  proxy: URL;
  /** The Proxy-Authorization header. */
  authorization: string | undefined;
}

export function tunnelThrough(access: ProxyAccess): Tunnel {
  return {
    key: `${access.proxy.href} ${access.authorization}`,
    open: (target, enter, dialling) => openTunnel(dialling, access, target as Target, enter),
  };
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

async function openTunnel(
  dialling: Dialling,
  access: ProxyAccess,
  target: Target,
  enter: (socket: net.Socket) => net.Socket,
): Promise<net.Socket> {
  const { ca, rejectUnauthorized, localAddress, lookup, family } = target;
  const endpoint = { ...proxyEndpoint(access.proxy), localAddress, lookup, family };
  const secure = endpoint.protocol === 'https:';
  const opening = connect({ ...endpoint, ...(secure && { ca, rejectUnauthorized }) }, secure, dialling);
  const socket = (isThenable(opening) ? await opening : opening).setNoDelay(true);

  const broken = new Promise<never>((_, reject) => {
    socket.on('error', reject).once('close', () => reject(cutShort()));
  });
  dialling.cancel = () => socket.destroy();
  const handshake = endpoint.protocol.startsWith('socks') ? socksHandshake : connectHandshake;
  try {
    const connected = new Promise<void>((resolve) =>
      watchSocket(socket, (step) => step === 'ready' && resolve()),
    );
    await Promise.race([connected.then(() => handshake(socket, access, target)), broken]);
    return enter(socket);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    dialling.cancel = undefined;
  }
}

/** Not by `http.request`, which nock and msw replace with one that cannot send a CONNECT. */
async function connectHandshake(
  socket: net.Socket,
  { authorization }: ProxyAccess,
  target: Target,
): Promise<void> {
  const authority = originOf({ hostname: target.host, port: target.port }).slice('http://'.length);
  // Some proxies close a tunnel that does not say `keep-alive`.
  const headers = {
    Host: authority,
    Connection: 'keep-alive',
    ...(authorization && { 'Proxy-Authorization': authorization }),
  };
  const lines = Object.entries(headers).map(([name, value]) => {
    load('node:http').validateHeaderValue(name, value);
    return `${name}: ${value}\r\n`;
  });
  socket.write(`CONNECT ${authority} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');

  const reader = new HeadReader();
  for await (const chunk of socket.iterator({ destroyOnReturn: false })) {
    const whole = reader.read(chunk as Buffer) >= 0;
    if (
      !startsLikeHttp(reader.text) ||
      reader.text.length > (target.maxHeaderSize ?? load('node:http').maxHeaderSize)
    )
      throw new HyperquextError('EPROXY', 'the proxy did not answer with an HTTP head');
    if (!whole) continue;
    const statusCode = statusOf(reader.text);
    if (statusCode < 200 || statusCode > 299) throw refusedByProxy(statusCode);
    return;
  }
  throw cutShort();
}

async function socksHandshake(socket: net.Socket, { proxy }: ProxyAccess, target: Target): Promise<void> {
  const { SocksClient } = await import('socks');
  const host = proxy.protocol === 'socks5h:' ? target.host! : await resolveHost(target);
  const endpoint = proxyEndpoint(proxy);
  if (socket.destroyed) return;
  try {
    const client = new SocksClient({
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
      timeout: 1,
    });
    // The library never clears its timer, which holds the socket. So it runs out at once, to no
    // effect, and the caller's timeouts govern.
    Object.assign(client, { onEstablishedTimeout() {} });
    const established = once(client, 'established');
    client.connect(socket);
    await established;
  } catch (error) {
    // The library's error holds the proxy password, so only its message is kept.
    throw new HyperquextError('EPROXY', `the SOCKS proxy failed: ${(error as Error).message}`);
  }
}

async function resolveHost({ host, family, lookup }: Target): Promise<string> {
  if (net.isIP(host!)) return host!;
  const found = await resolveAll({ host: host!, family, lookup });
  // A proxy gets one address to try, and more of them reach IPv4.
  return (found.find((entry) => entry.family === 4) ?? found[0]!).address;
}
