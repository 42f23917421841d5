// Node's own Agent. It does all the pooling, and its hooks are overridden.
import http from 'node:http';
import type { Socket } from 'node:net';
import { connect, type Endpoint } from './connect.js';
import { connectionKey, connectionOptions, type ConnectionOptions } from './connection-options.js';
import type { Dialling } from './dial.js';
import { IdleSockets } from './idle-sockets.js';
import { load } from './load.js';
import { pendingSocket } from './pending-socket.js';

type Options = Endpoint & { connectionKey?: string };
type Connected = (error: Error | null, socket?: Socket) => void;

export const idleSockets = new IdleSockets();

/**
 * What is known of the request that Node is making right now. It is not passed among the options,
 * since Node copies those three times a request, at a cost for every key.
 */
let making: { key: string; dialling: Dialling } | undefined;

const agents: http.Agent[] = [];
const ownAgents = new WeakSet<object>();

/** The process's agent for this scheme, with or without a pool. */
export function sharedAgent(secure: boolean, keepAlive: boolean): http.Agent {
  return (agents[Number(secure) * 2 + Number(keepAlive)] ??= createAgent(secure, keepAlive));
}

export function isSharedAgent(agent: object | undefined): boolean {
  return ownAgents.has(agent!);
}

/** Runs `make`, which must make one request on a shared agent. */
export function onSharedAgent<Request>(
  options: ConnectionOptions,
  secure: boolean,
  dialling: Dialling,
  make: () => Request,
): Request {
  idleSockets.retireOverdue();
  const outer = making;
  making = { key: poolKey(options, secure), dialling };
  try {
    return make();
  } finally {
    making = outer;
  }
}

/** Equal for requests that may share a socket. */
function poolKey(options: ConnectionOptions, secure: boolean): string {
  return connectionKey(connectionOptions(options), secure);
}

let lastPool: { host: string; port: number; servername: unknown; key: string; name: string } | undefined;

/** The same string again is quicker to look up than an equal one. */
function poolName({ host, port }: Options, servername: unknown, key: string): string {
  if (
    !lastPool ||
    lastPool.host !== host ||
    lastPool.port !== port ||
    lastPool.servername !== servername ||
    lastPool.key !== key
  )
    lastPool = { host, port, servername, key, name: `${host} ${port} ${String(servername)} ${key}` };
  return lastPool.name;
}

function ignore(): void {}

function createAgent(secure: boolean, keepAlive: boolean): http.Agent {
  let lastNamed: Options | undefined;

  const agent = Object.assign(new (secure ? load('node:https') : http).Agent({ keepAlive }), {
    getName(options: Options): string {
      lastNamed = options;
      // Node asks again with these options each time that their socket is freed.
      return (options.connectionKey ??= poolName(
        options,
        options.servername,
        making?.key ?? poolKey(options, secure),
      ));
    },

    /** Node's copy of the options is a tenth of a small request, and a socket that is waiting needs none of them. */
    addRequest(request: http.ClientRequest, options: Options): void {
      // Node would take the server's name from the Host header.
      const servername = secure ? (options.servername ?? request.getHeader('host')) : '';
      const connectionKey = poolName(options, servername, making?.key ?? poolKey(options, secure));
      const isWaiting = agent.freeSockets[connectionKey]?.at(-1)?.destroyed === false;
      const needed = isWaiting
        ? { connectionKey, servername: '' }
        : Object.assign(options, { connectionKey });
      (http.Agent.prototype as typeof agent).addRequest.call(agent, request, needed as Options);
    },

    createConnection(options: Options, connected: Connected): Socket | undefined {
      // Node names a connection just before it asks for one. nock and msw only borrow this method.
      const askedByNode = options === lastNamed;
      lastNamed = undefined;
      // Others leave the request's own path among the options.
      const opening = askedByNode
        ? connect(options, secure, making?.dialling)
        : connect({ ...options, path: options.socketPath }, secure);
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
