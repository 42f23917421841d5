import net from 'node:net';
import type { ConnectionOptions as TlsOptions } from 'node:tls';
import { connectionKey, connectionOptions, type ConnectionOptions } from './connection-options.js';
import { load } from './load.js';
import { withSharedContext } from './tls-context.js';

/** `path` is that of a Unix socket. */
export type Endpoint = Omit<ConnectionOptions, 'host' | 'port'> & { host: string; port: number };

const MAX_SESSIONS = 100;

const sessions = new Map<string, Buffer>();

/** Opens a connection for either transport. Through a tunnel there is no socket until its handshake is over. */
export function connect(endpoint: Endpoint, secure: boolean): net.Socket | Promise<net.Socket> {
  const enter = (carrier?: net.Socket): net.Socket =>
    secure ? connectSecurely(endpoint, carrier) : (carrier ?? net.connect(endpoint as net.NetConnectOpts));
  return endpoint.tunnel?.open(endpoint, enter) ?? enter();
}

function connectSecurely(endpoint: Endpoint, carrier: net.Socket | undefined): net.Socket {
  const key = `${endpoint.host} ${endpoint.port} ${connectionKey(connectionOptions(endpoint), true)}`;
  // A resumed session shows no certificate, so the caller's check would not be asked.
  const resumes = !endpoint.checkServerIdentity;
  const session = endpoint.session ?? (resumes ? sessions.get(key) : undefined);
  const options = { ...endpoint, session, socket: carrier } as TlsOptions;
  const socket = load('node:tls').connect(withSharedContext(options)).setNoDelay(true);
  if (!resumes) return socket;
  socket.on('session', (granted: Buffer) => {
    if (sessions.size >= MAX_SESSIONS) sessions.delete(sessions.keys().next().value!);
    sessions.set(key, granted);
  });
  return socket.once('close', (failed: boolean) => failed && sessions.delete(key));
}
