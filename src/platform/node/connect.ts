import net from 'node:net';
import type { ConnectionOptions as TlsOptions } from 'node:tls';
import { connectionKey, connectionOptions, type ConnectionOptions } from './connection-options.js';
import { needsRace, race, type Dialling } from './dial.js';
import { load } from './load.js';
import { withSharedContext } from './tls-context.js';

/** `path` is that of a Unix socket. */
export type Endpoint = Omit<ConnectionOptions, 'host' | 'port'> & { host: string; port: number };

const MAX_SESSIONS = 100;

const sessions = new Map<string, Buffer>();

/**
 * Opens a connection for either transport. A caller that gives `dialling` can wait for a race
 * between addresses; through a tunnel, every caller must wait.
 */
export function connect(
  endpoint: Endpoint,
  secure: boolean,
  dialling?: Dialling,
): net.Socket | Promise<net.Socket> {
  const enter = (carrier?: net.Socket): net.Socket =>
    secure ? connectSecurely(endpoint, carrier) : (carrier ?? net.connect(endpoint as net.NetConnectOpts));
  if (endpoint.tunnel) return endpoint.tunnel.open(endpoint, enter);
  if (!dialling || !needsRace(endpoint)) return enter();
  return race(endpoint, dialling).then((socket) => {
    try {
      return enter(socket);
    } catch (error) {
      socket.destroy();
      throw error;
    }
  });
}

function connectSecurely(endpoint: Endpoint, carrier: net.Socket | undefined): net.Socket {
  const key = `${endpoint.host} ${endpoint.port} ${connectionKey(connectionOptions(endpoint), true)}`;
  // A resumed session shows no certificate, so the caller's check would not be asked.
  const resumes = !endpoint.checkServerIdentity;
  const session = endpoint.session ?? (resumes ? sessions.get(key) : undefined);
  const options = {
    ...endpoint,
    servername: endpoint.servername?.replace(/\.$/, ''),
    session,
    socket: carrier,
  } as TlsOptions;
  const socket = load('node:tls')
    .connect(withSharedContext(options))
    .setNoDelay(endpoint.noDelay !== false);
  if (!resumes) return socket;
  socket.on('session', (granted: Buffer) => {
    if (sessions.size >= MAX_SESSIONS) sessions.delete(sessions.keys().next().value!);
    sessions.set(key, granted);
  });
  return socket.once('close', (failed: boolean) => failed && sessions.delete(key));
}
