import http from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { ConnectionOptions } from 'node:tls';
import { load } from './load.js';
import { connectionKey, withSharedContext } from './tls-context.js';

const SWEEP_INTERVAL = 30_000;

export type AgentOptions = http.ClientRequestArgs & ConnectionOptions;
export type Connected = (error: Error | null, socket?: Duplex) => void;

/** The methods that Node documents for subclasses of Agent. */
export interface ExtensibleAgent extends Omit<http.Agent, 'createConnection'> {
  getName(options?: http.ClientRequestArgs): string;
  createConnection(options: http.ClientRequestArgs, connected?: Connected): Duplex | null | undefined;
}

/** An agent without limit or queue. It builds a TLS context once, not for each connection. */
export function createAgent(secure: boolean, keepAlive: boolean): ExtensibleAgent {
  // Without a pool, a connection shares nothing with the one before, not even a TLS session.
  const agent = (
    secure
      ? new (load('node:https').Agent)({ keepAlive, maxCachedSessions: keepAlive ? 100 : 0 })
      : new http.Agent({ keepAlive })
  ) as ExtensibleAgent;
  const { getName, createConnection } = agent;

  agent.getName = (options = {}) =>
    getName.call(agent, options) + connectionKey(options as AgentOptions, secure);
  agent.createConnection = (options, connected) => {
    if (keepAlive) sweepSoon();
    return createConnection.call(
      agent,
      secure ? withSharedContext(options as AgentOptions) : options,
      connected,
    );
  };

  // One sweep closes the sockets unused since the last, which costs less than a timer for each.
  let sweep: NodeJS.Timeout | undefined;
  const bytesAtLastSweep = new WeakMap<Socket, number>();
  function sweepSoon(): void {
    sweep ??= setTimeout(() => {
      sweep = undefined;
      const free = Object.values(agent.freeSockets).flat() as Socket[];
      for (const socket of free) {
        if (bytesAtLastSweep.get(socket) === socket.bytesRead) socket.destroy();
        else bytesAtLastSweep.set(socket, socket.bytesRead);
      }
      if (free.length || Object.keys(agent.sockets).length) sweepSoon();
    }, SWEEP_INTERVAL).unref();
  }

  return agent;
}

/** Makes one agent for each scheme, with and without a pool, when it is first asked for. */
export function agentsOnDemand(create: typeof createAgent): typeof createAgent {
  const agents: ExtensibleAgent[] = [];
  return (secure, keepAlive) =>
    (agents[Number(secure) * 2 + Number(keepAlive)] ??= create(secure, keepAlive));
}

export const directAgent = agentsOnDemand(createAgent);
