// Node's own Agent. It does all the pooling, and its hooks are overridden.
import http from 'node:http';
import type { Socket } from 'node:net';
import { isThenable } from '../thenable.js';
import { connect, type Endpoint } from './connect.js';
import { connectionKey, connectionOptions } from './connection-options.js';
import type { Dialling } from './dial.js';
import { IdleSockets } from './idle-sockets.js';
import { load } from './load.js';
import { pendingSocket } from './pending-socket.js';

/** `dialling` is that of the request that Node is opening a connection for. */
type Options = Endpoint & { poolName?: string; dialling?: Dialling };
type Connected = (error: Error | null, socket?: Socket) => void;

export const idleSockets = new IdleSockets();

const agents: http.Agent[] = [];
const ownAgents = new WeakSet<object>();

/** The process's agent for this scheme, with or without a pool. */
export function sharedAgent(secure: boolean, keepAlive: boolean): http.Agent {
  return (agents[Number(secure) * 2 + Number(keepAlive)] ??= createAgent(secure, keepAlive));
}

export function isSharedAgent(agent: object | undefined): boolean {
  return ownAgents.has(agent!);
}

function ignore(): void {}

function createAgent(secure: boolean, keepAlive: boolean): http.Agent {
  /** Node makes a list for a name before it connects, and removes it only with its last socket. */
  function forgetIfEmpty(name: string): void {
    const lists: Record<string, Socket[] | undefined> = agent.sockets;
    if (!lists[name]?.length) delete lists[name];
  }

  const agent = Object.assign(new (secure ? load('node:https') : http).Agent({ keepAlive }), {
    /** Equal for requests that may share a socket. Node asks again with the same object each time that one is freed. */
    getName(options: Options): string {
      const { host, port, servername } = options;
      return (options.poolName ??= `${host} ${port} ${servername} ${connectionKey(connectionOptions(options), secure)}`);
    },

    createConnection(options: Options, connected: Connected): Socket | undefined {
      const { poolName, dialling } = options;
      if (!poolName) return connectForMock(options, secure);
      try {
        const opening = connect(options, secure, dialling);
        if (!isThenable(opening)) return opening;
        opening.then(
          // Node 20 listens for a socket's errors only a tick after it is given it.
          (socket) => connected(null, socket.on('error', ignore)),
          (error: Error) => {
            forgetIfEmpty(poolName);
            connected(error);
          },
        );
        return undefined;
      } catch (error) {
        forgetIfEmpty(poolName);
        throw error;
      }
    },

    keepSocketAlive: (socket: Socket): boolean => idleSockets.add(socket),

    reuseSocket(socket: Socket, request: http.ClientRequest): void {
      idleSockets.remove(socket);
      (http.Agent.prototype as typeof agent).reuseSocket.call(agent, socket, request);
    },
  });
  ownAgents.add(agent);
  return agent;
}

/** nock 14 and msw 2 borrow `createConnection` for a request that they let through, and need a socket at once. */
function connectForMock(options: Options, secure: boolean): Socket {
  // They leave the request's own path among the options.
  const opening = connect({ ...options, path: options.socketPath }, secure);
  return isThenable(opening) ? pendingSocket(opening, secure) : opening;
}
