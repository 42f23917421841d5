// Our agents are Node's own Agent, which does the pooling, with its documented hooks overridden.
import type http from 'node:http';
import type { Socket } from 'node:net';
import { ignore } from '../../error.js';
import { isThenable } from '../../util/thenable.js';
import { connect, type Endpoint } from '../connect/connect.js';
import {
  connectionKey,
  connectionOptions,
  type ConnectionOptions,
  type Dialling,
} from '../connect/options.js';
import { idleSockets, keepIdle } from './idle-sockets.js';
import { load } from '../load.js';
import { asNewSocket } from './new-socket.js';
import { pendingSocket } from './pending-socket.js';

/** What our agents need to know of a request. It is one option, since Node copies them all three times. */
export interface Pooling extends Dialling {
  /** Equal for requests whose options let them share a socket. */
  key: string;
  /** Set once Node has asked for it. */
  name?: string;
}

type Options = Endpoint & { pooling?: Pooling };
type Connected = (error: Error | null, socket?: Socket) => void;

const agents: http.Agent[] = [];
const ownAgents = new WeakSet<object>();

/** The process's agent for this scheme, with or without a pool. */
export function sharedAgent(secure: boolean, keepAlive: boolean): http.Agent {
  return (agents[Number(secure) * 2 + Number(keepAlive)] ??= createAgent(secure, keepAlive));
}

export function isSharedAgent(agent: object | undefined): boolean {
  return ownAgents.has(agent!);
}

export function poolingFor(options: ConnectionOptions, secure: boolean): Pooling {
  idleSockets.closeOverdue();
  return { key: connectionKey(connectionOptions(options), secure) };
}

function createAgent(secure: boolean, keepAlive: boolean): http.Agent {
  /** Node makes a list for a name before it connects, and removes it only with its last socket. */
  function forgetIfEmpty(name: string): void {
    const lists: Record<string, Socket[] | undefined> = agent.sockets;
    if (!lists[name]?.length) delete lists[name];
  }

  const { Agent } = load(secure ? 'node:https' : 'node:http');
  const agent = Object.assign(new Agent({ keepAlive }), {
    /** Node asks again each time that a socket is freed. */
    getName(options: Options): string {
      const pooling = (options.pooling ??= { key: connectionKey(connectionOptions(options), secure) });
      return (pooling.name ??= `${options.host} ${options.port} ${options.servername} ${pooling.key}`);
    },

    createConnection(options: Options, connected: Connected): Socket | undefined {
      const { pooling } = options;
      const poolName = pooling?.name;
      if (!poolName) return connectForMock(options, secure);
      try {
        const opening = connect(options, secure, pooling);
        if (!isThenable(opening)) return asNewSocket(opening);
        opening.then(
          // Node 20 listens for a socket's errors only a tick after it is given it.
          (socket) => connected(null, asNewSocket(socket).on('error', ignore)),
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

    keepSocketAlive: keepIdle,

    reuseSocket(socket: Socket, request: http.ClientRequest): void {
      idleSockets.delete(socket);
      (Agent.prototype as typeof agent).reuseSocket.call(agent, socket, request);
    },
  });
  ownAgents.add(agent);
  return agent;
}

/** nock 14 and msw 2 borrow `createConnection` for a request that they let through, and need a socket at once. */
function connectForMock(options: Options, secure: boolean): Socket {
  // They leave the request's own path among the options.
  const opening = connect(
    { ...options, path: options.socketPath },
    secure,
    options.tunnel && options.pooling,
  );
  return isThenable(opening) ? pendingSocket(opening, secure) : opening;
}
