import net from 'node:net';
import type { ConnectionOptions as TlsOptions } from 'node:tls';
import { cutShort } from '../../error.js';
import { isThenable } from '../../util/thenable.js';
import { BoundedMap } from '../../util/bounded-map.js';
import { connectionKey, connectionOptions, type ConnectionOptions, type Dialling } from './options.js';
import { needsRace, race } from './race.js';
import { load } from '../load.js';
import { watchSocket } from './steps.js';
import { returningErrors, withSharedContext } from './tls-context.js';

/** `path` is that of a Unix socket. */
export type Endpoint = Omit<ConnectionOptions, 'host' | 'port'> & { host: string; port: number };

const MAX_SESSIONS = 100;

const sessions = /* @__PURE__ */ new BoundedMap<Buffer>({ entries: MAX_SESSIONS });

/**
 * Opens a connection for any transport. A caller that gives `dialling` can wait for a race between
 * addresses; through a tunnel, every caller must wait.
 */
export function connect(
  endpoint: Endpoint,
  secure: boolean,
  dialling?: Dialling,
): net.Socket | Promise<net.Socket> {
  const spare = endpoint.spare?.pop();
  if (spare && !spare.destroyed) return spare;
  const enter = (carrier: net.Socket): net.Socket => (secure ? connectSecurely(endpoint, carrier) : carrier);
  if (endpoint.tunnel) return endpoint.tunnel.open(endpoint, enter, dialling ?? {});
  const dial = (target: Endpoint): net.Socket =>
    secure ? connectSecurely(endpoint, undefined, target.lookup) : net.connect(target as net.NetConnectOpts);
  if (!dialling || !needsRace(endpoint)) return dial(endpoint);
  return race(endpoint, (lookup) => dial({ ...endpoint, lookup }), dialling);
}

/** Resolves when the socket is ready for a request, which is after the handshake of TLS. */
export async function connectFully(
  endpoint: Endpoint,
  secure: boolean,
  dialling: Dialling,
): Promise<net.Socket> {
  const opening = connect(endpoint, secure, dialling);
  const socket = isThenable(opening) ? await opening : opening;
  dialling.cancel = () => socket.destroy();
  await new Promise<void>((resolve, reject) => {
    socket.on('error', reject).once('close', () => reject(cutShort()));
    watchSocket(socket, (step) => (step === 'ready' ? resolve() : dialling.onStep?.(step)));
  }).finally(() => (dialling.cancel = undefined));
  return socket.setNoDelay(endpoint.noDelay !== false);
}

/** The name to ask for in TLS. As in Node's Agent it is that of the Host header, and never an address. */
export function serverNameFor(hostHeader: string | undefined, hostname: string): string {
  const name = hostHeader?.replace(/^\[(.*)\].*|:\d*$/, '$1') || hostname;
  return net.isIP(name) ? '' : name;
}

function connectSecurely(
  endpoint: Endpoint,
  carrier: net.Socket | undefined,
  lookup?: net.LookupFunction,
): net.Socket {
  const key = `${endpoint.host} ${endpoint.port} ${connectionKey(connectionOptions(endpoint), true)}`;
  // A resumed session shows no certificate, so the caller's check would not be asked.
  const { checkServerIdentity } = endpoint;
  const resumes = !checkServerIdentity;
  const session = endpoint.session ?? (resumes ? sessions.get(key) : undefined);
  const options = {
    ...endpoint,
    servername: endpoint.servername?.replace(/\.$/, ''),
    session,
    socket: carrier,
    lookup,
  } as TlsOptions;
  if (checkServerIdentity) options.checkServerIdentity = returningErrors(checkServerIdentity);
  const socket = load('node:tls')
    .connect(withSharedContext(options))
    .setNoDelay(endpoint.noDelay !== false);
  if (!resumes) return socket;
  socket.on('session', (granted: Buffer) => sessions.set(key, granted));
  return socket.once('close', (failed: boolean) => failed && sessions.delete(key));
}
