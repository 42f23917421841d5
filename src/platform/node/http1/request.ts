import http from 'node:http';
import type { Socket } from 'node:net';
import { unsupported } from '../../error.js';
import type { Basequest, ClientRequest, TransportOptions } from '../../transport/types.js';
import { idleSockets, isSharedAgent, poolingFor, sharedAgent } from './agents.js';
import type { Dialling } from '../connect/race.js';
import { isLenient } from '../explain.js';
import { nextTick } from '../host.js';
import { load } from '../load.js';
import { patch } from './patch.js';
import { isUploading } from './upload.js';
import { warnOnce } from '../warn.js';
import { expectResponse, removeFilter } from './wire/response-filter.js';

export const MAX_HEADER_SIZE = 256 * 1024;

// Node copies its options several times a request, at a cost for every key, so it is spared these.
const NOT_FOR_NODE = new Set(
  'uri href pathname search query userinfo payload basequest keepAlive baseUrl $redirector redirects metaRefresh lenient'.split(
    ' ',
  ),
);

export const request: Basequest = (options, onResponse) => {
  const secure = options.protocol === 'https:';
  const forNode: Record<string, unknown> = { maxHeaderSize: MAX_HEADER_SIZE };
  for (const key in options) {
    const value = options[key as keyof TransportOptions];
    if (value !== undefined && !NOT_FOR_NODE.has(key)) forNode[key] = value;
  }
  const agent = (forNode.agent = chooseAgent(options, secure));
  if (forNode.proxy && !isSubclassed(givenAgent(options)))
    warnOnce('a request with the proxy option went direct: use both proxyquest and tunnelquest');
  if (forNode.allowAddress) throw unsupported('allowAddress without its decorator');
  const pooling = isSharedAgent(agent) ? (forNode.pooling = poolingFor(forNode, secure)) : undefined;
  if (secure && !isSharedAgent(agent) && options.hostname?.endsWith('.') && !hasHeader(options, 'host'))
    forNode.servername ??= options.hostname.slice(0, -1);

  // nock and msw cannot take a whole URL as the `path` option, which is how a proxy is asked.
  const wholeUrl = /^http:\/\/[!-~]+$/.test(options.path!) && !hasHeader(options, 'expect');
  if (wholeUrl) forNode.path = options.path!.replace(/^http:\/\/[^/?]*\/?/, '/');

  const transport = secure ? load('node:https') : http;
  const sent = transport.request(forNode, onResponse as unknown as (response: http.IncomingMessage) => void);
  if (wholeUrl) sent.path = options.path!;
  // Node drops headers past the 2,000th without a word; maxHeaderSize is limit enough.
  sent.maxHeadersCount = 0;
  const lenient = isLenient(options);
  sent.on('socket', (socket) => watchWire(sent, socket, lenient));
  if (pooling?.cancel) followDialling(sent as ClientRequest, pooling);

  return sent as ClientRequest;
};

/** Node cannot reach, or tell of, a connection that its agent has not handed over yet. */
export function followDialling(sent: ClientRequest, dialling: Dialling): void {
  const { destroy } = sent;
  const unpatch = patch(sent, {
    destroy(error) {
      dialling.cancel?.();
      return destroy.call(sent, error);
    },
  });
  dialling.onStep = (step) => sent.emit('connecting', step);
  sent.once('socket', () => {
    unpatch();
    // The socket's options would keep the request alive.
    dialling.onStep = undefined;
  });
}

function watchWire(
  sent: http.ClientRequest & { maxHeaderSize?: number; agent?: { keepAlive?: boolean } },
  socket: Socket,
  lenient: boolean,
): void {
  const isOurs = isSharedAgent(sent.agent);
  expectResponse(socket, {
    method: sent.method,
    maxHeaderSize: sent.maxHeaderSize || MAX_HEADER_SIZE,
    lenient,
    asksForCodings: sent.hasHeader('te'),
    isUploading: () => isUploading(sent as ClientRequest),
    takesUpgrade: () => sent.listenerCount('upgrade') > 0,
    onSpoilt() {
      // An agent does not take back a socket that has been ended.
      if (isUploading(sent as ClientRequest)) sent.prependOnceListener('finish', () => socket.end());
      else socket.end();
    },
    onHead: isOurs && sent.agent!.keepAlive ? hearKeepAlive : undefined,
    // Node makes `headers` of the raw list when it is first looked at.
    onRepair: (rawHeaders) =>
      sent.prependOnceListener('response', (response) => (response.rawHeaders = rawHeaders)),
  });
  // Node emits `close` before it gives the socket to another request.
  if (!isOurs) sent.once('close', () => removeFilter(socket));
  if (!sent.hasHeader('expect') || !socket.setDefaultEncoding) return;
  // Node writes the head of such a request in the socket's default encoding, right after this event.
  socket.setDefaultEncoding('latin1');
  nextTick(() => socket.setDefaultEncoding('utf8'));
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

function hasHeader({ headers }: TransportOptions, wanted: string): boolean {
  return Object.keys(headers ?? {}).some((name) => name.toLowerCase() === wanted);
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
