// Node's own Agent, with only its documented hooks overridden.
import http from 'node:http';
import type { Socket } from 'node:net';
import { connect, type Endpoint } from './connect.js';
import { connectionKey, connectionOptions, type ConnectionOptions } from './connection-options.js';
import type { Dialling } from './dial.js';
import { IdleSockets } from './idle-sockets.js';
import { load } from './load.js';
import { pendingSocket } from './pending-socket.js';

type Options = Endpoint & { connectionKey?: string; dialling?: Dialling };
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

/** Which requests may share a socket. Node asks three times a request, so `request` passes the answer along. */
export function poolKey(options: ConnectionOptions, secure: boolean): string {
  return connectionKey(connectionOptions(options), secure);
}

function ignore(): void {}

function createAgent(secure: boolean, keepAlive: boolean): http.Agent {
  let lastNamed: Options | undefined;

  const agent = Object.assign(new (secure ? load('node:https') : http).Agent({ keepAlive }), {
    getName(options: Options): string {
      lastNamed = options;
      const shape = options.connectionKey ?? poolKey(options, secure);
      return `${options.host} ${options.port} ${options.servername} ${shape}`;
    },

    createConnection(options: Options, connected: Connected): Socket | undefined {
      // Node names a connection just before it asks for one. nock and msw only borrow this method.
      const askedByNode = options === lastNamed;
      lastNamed = undefined;
      const opening = connect(
        { ...options, path: options.socketPath },
        secure,
        askedByNode ? options.dialling : undefined,
      );
      if (!(opening instanceof Promise)) return opening;
      if (!askedByNode) return pendingSocket(opening, secure);
      // Node 20 listens for a socket's errors only a tick after it is given it.
      opening.then((socket) => connected(null, socket.on('error', ignore)), connected);
      return undefined;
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
