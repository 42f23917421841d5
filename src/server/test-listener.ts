import { once } from 'node:events';
import http from 'node:http';
import type { Server, Socket } from 'node:net';

export type ServerOrHandler = Server | ((req: http.IncomingMessage, res: http.ServerResponse) => unknown);

export interface ListeningServer {
  /** Resolves once the server listens. */
  server: Promise<Server>;
  /** Closes the server if we opened it and no other test is using it. A second call does nothing. */
  release(): void;
}

interface SharedServer {
  server: Promise<Server>;
  users: number;
  close(): void;
}

const sharedServers = new WeakMap<ServerOrHandler, SharedServer>();

/** Has the server listen on loopback for as long as any test is using it. */
export function ensureListening(given: ServerOrHandler): ListeningServer {
  if (!sharedServers.has(given) && (given as Server).listening)
    return { server: Promise.resolve(given as Server), release() {} };
  const shared = sharedServers.get(given) ?? open(given);
  sharedServers.set(given, shared);
  shared.users++;
  let released = false;
  return {
    server: shared.server,
    release() {
      if (released) return;
      released = true;
      if (--shared.users > 0) return;
      sharedServers.delete(given);
      shared.close();
    },
  };
}

function open(given: ServerOrHandler): SharedServer {
  // A framework's `listen` returns the server that it makes.
  const server = (typeof given === 'function' ? http.createServer(given) : given).listen(0, '127.0.0.1');
  const sockets = new Set<Socket>();
  const track = (socket: Socket): unknown => sockets.add(socket.on('close', () => sockets.delete(socket)));
  server.on('connection', track);
  const listening = once(server, 'listening').then(() => server);

  function close(): void {
    server.off('connection', track).close();
    for (const socket of sockets) socket.destroy();
  }
  return {
    server: listening,
    users: 0,
    close: () => (server.listening ? close() : void listening.then(close, close)),
  };
}
