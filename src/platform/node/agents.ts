// Node's Agent spends about an eighth of a small request on limits and queues, and these have neither.
// They stand on the interface that agent libraries use: `addRequest`, `onSocket` and the `free` event.
import http from 'node:http';
import net from 'node:net';
import type { ConnectionOptions as TlsOptions } from 'node:tls';
import { connectionKey, connectionOptions, type ConnectionOptions } from './connection-options.js';
import { IdleSockets } from './idle-sockets.js';
import { load } from './load.js';
import { withSharedContext } from './tls-context.js';
import { openTunnel, type Target } from './tunnel.js';

type Options = ConnectionOptions & { host: string; port: number };
type Request = http.ClientRequest & {
  timeout?: number;
  onSocket(socket: net.Socket | undefined, error?: Error): void;
};
type Connected = (error: Error | null, socket?: net.Socket) => void;

const MAX_SESSIONS = 100;

const agents: http.Agent[] = [];
const sessions = new Map<string, Buffer>();

/** The process's agent for this scheme, with or without a pool. */
export function sharedAgent(secure: boolean, keepAlive: boolean): http.Agent {
  return (agents[Number(secure) * 2 + Number(keepAlive)] ??= createAgent(secure, keepAlive));
}

function createAgent(secure: boolean, keepAlive: boolean): http.Agent {
  const idle = new IdleSockets();

  function addRequest(request: Request, options: Options): void {
    const servername = secure ? (options.servername ?? serverNameOf(request, options)) : undefined;
    const key =
      secure || keepAlive
        ? `${options.host} ${options.port} ${servername} ${connectionKey(connectionOptions(options))}`
        : '';
    const reused = idle.take(key);
    if (reused) {
      request.reusedSocket = true;
      if (request.timeout) reused.setTimeout(request.timeout);
      return request.onSocket(reused);
    }
    const use = (socket: net.Socket): void => {
      // Whatever befalls an idle socket, it is only not used again.
      socket.on('error', () => {}).on('free', () => release(socket, key));
      if (keepAlive) socket.setKeepAlive(true, 1000);
      if (secure) rememberSession(socket, key);
      request.onSocket(socket.setNoDelay(true));
    };
    // `path` and `encoding` mean something else to a socket.
    const target = Object.assign({ session: sessions.get(key) }, options, {
      path: options.socketPath,
      servername,
      encoding: null,
    });
    const socket = createConnection(target, (error, tunnelled) =>
      error ? request.onSocket(undefined, error) : use(tunnelled!),
    );
    if (socket) use(socket);
  }

  function createConnection(options: Options, connected: Connected): net.Socket | undefined {
    const connect = (socket?: net.Socket): net.Socket =>
      secure
        ? load('node:tls').connect(withSharedContext({ ...options, socket } as TlsOptions))
        : (socket ?? net.connect(options as net.NetConnectOpts));
    if (!options.tunnel) return connect();
    openTunnel(options.tunnel, options as Target, connect).then(
      (socket) => connected(null, socket),
      connected,
    );
    return undefined;
  }

  function release(socket: net.Socket & { _httpMessage?: http.ClientRequest | null }, key: string): void {
    if (!keepAlive || !socket.writable || !socket._httpMessage?.shouldKeepAlive) return void socket.destroy();
    socket._httpMessage = null;
    idle.put(key, socket);
  }

  // A true Agent, since tools that intercept requests look for one.
  return Object.assign(new (secure ? load('node:https') : http).Agent({ keepAlive }), {
    addRequest,
    createConnection,
  });
}

/** As Node does it: the Host header names the server, and an address names none. */
function serverNameOf(request: Request, { host }: Options): string {
  const name = String(request.getHeader('host') ?? host).replace(/^\[(.*)\].*$|:\d*$/, '$1');
  return net.isIP(name) ? '' : name;
}

function rememberSession(socket: net.Socket, key: string): void {
  socket.on('session', (session: Buffer) => {
    if (sessions.size >= MAX_SESSIONS) sessions.delete(sessions.keys().next().value!);
    sessions.set(key, session);
  });
  socket.on('error', () => sessions.delete(key));
}
