import http from 'node:http';
import type { Socket } from 'node:net';
import type { Basequest, ClientRequest, TransportOptions } from '../types.js';
import { idleSockets, isSharedAgent, poolKey, sharedAgent } from './agents.js';
import { load } from './load.js';
import { isUploading } from './upload.js';
import { warnOnce } from './warn.js';
import { expectResponse } from './wire/response-filter.js';

export const MAX_HEADER_SIZE = 256 * 1024;

// Node copies its options several times a request, at a cost for every key, so it is spared these.
const NOT_FOR_NODE = new Set(
  'uri href pathname search query userinfo payload basequest keepAlive baseUrl $redirector metaRefresh headers'.split(
    ' ',
  ),
);

export const request: Basequest = (options, onResponse) => {
  const secure = options.protocol === 'https:';
  const forNode: Record<string, unknown> = { maxHeaderSize: MAX_HEADER_SIZE, headers: options.headers };
  for (const key in options) {
    const value = options[key as keyof TransportOptions];
    if (value !== undefined && !NOT_FOR_NODE.has(key)) forNode[key] = value;
  }
  const agent = (forNode.agent = chooseAgent(options, secure));
  if (forNode.proxy && !isSubclassed(givenAgent(options)))
    warnOnce('a request with the proxy option went direct: use both proxyquest and tunnelquest');
  const shared = isSharedAgent(agent);
  if (shared) {
    forNode.connectionKey = poolKey(options, secure);
    idleSockets.retireOverdue();
  }
  // nock and msw cannot take a whole URL as the `path` option, which is how a proxy is asked.
  const wholeUrl = /^http:\/\/[!-~]+$/.test(options.path!) && !hasExpect(options);
  if (wholeUrl) forNode.path = '/';

  const transport = secure ? load('node:https') : http;
  const sent = transport.request(forNode, onResponse as unknown as (response: http.IncomingMessage) => void);
  if (wholeUrl) sent.path = options.path!;
  // Node drops headers past the 2,000th without a word; maxHeaderSize is limit enough.
  sent.maxHeadersCount = 0;
  sent.on('socket', onSocket);

  return sent as ClientRequest;
};

function onSocket(
  this: http.ClientRequest & { maxHeaderSize?: number; agent?: { options: http.AgentOptions } },
  socket: Socket,
): void {
  expectResponse(socket, {
    method: this.method,
    maxHeaderSize: this.maxHeaderSize ?? MAX_HEADER_SIZE,
    asksForCodings: this.hasHeader('te'),
    isUploading: () => isUploading(this as ClientRequest),
    onHead: isSharedAgent(this.agent) && this.agent!.options.keepAlive ? hearKeepAlive : undefined,
  });
  if (!this.hasHeader('expect')) return;
  // Node writes the head of such a request in the socket's default encoding, right after this event.
  socket.setDefaultEncoding('latin1');
  process.nextTick(() => socket.setDefaultEncoding('utf8'));
}

function hearKeepAlive(socket: Socket, head: string): void {
  idleSockets.hear(socket, head);
}

/** Only such an agent can know what to do with an option that Node does not. */
function isSubclassed(agent: http.Agent | false | undefined): boolean {
  return (
    Boolean(agent) && ![http.Agent, load('node:https').Agent].includes((agent as object).constructor as never)
  );
}

function hasExpect({ headers }: TransportOptions): boolean {
  return Object.keys(headers ?? {}).some((name) => name.toLowerCase() === 'expect');
}

/** The caller's agent for this hop's scheme: `false` for "no pool", undefined for none. */
export function givenAgent({ agent, protocol }: TransportOptions): http.Agent | false | undefined {
  if (!agent || typeof agent !== 'object' || 'addRequest' in agent)
    return agent as http.Agent | false | undefined;
  return (
    (agent as { http?: http.Agent; https?: http.Agent })[protocol === 'https:' ? 'https' : 'http'] ?? false
  );
}

function chooseAgent(options: TransportOptions, secure: boolean): object | undefined {
  const given = givenAgent(options);
  if (given) return given;
  if (options.createConnection) return undefined;
  return options.keepAlive || given === false ? sharedAgent(secure, Boolean(options.keepAlive)) : undefined;
}
