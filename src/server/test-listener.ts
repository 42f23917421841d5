import { once } from 'node:events';
import http from 'node:http';
import type { Server, Socket } from 'node:net';

export type ServerOrHandler = Server | ((req: http.IncomingMessage, res: http.ServerResponse) => unknown);

export interface Lease {
  /** Resolves once the server listens. */
  server: Promise<Server>;
  /** Closes the server if it was opened for leases and this is the last. It can be called again. */
  release(): void;
}

interface Opened {
  server: Promise<Server>;
  leases: number;
  close(): void;
}

const opened = new WeakMap<ServerOrHandler, Opened>();

/** Has the server listen on loopback for as long as any test is using it. */
export function lease(given: ServerOrHandler): Lease {
  if (!opened.has(given) && (given as Server).listening)
    return { server: Promise.resolve(given as Server), release() {} };
  const shared = opened.get(given) ?? open(given);
  opened.set(given, shared);
  shared.leases++;
  let released = false;
  return {
    server: shared.server,
    release() {
      if (released) return;
      released = true;
      if (--shared.leases > 0) return;
      opened.delete(given);
      shared.close();
    },
  };
}

function open(given: ServerOrHandler): Opened {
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
    leases: 0,
    close: () => (server.listening ? close() : void listening.then(close, close)),
  };
}
