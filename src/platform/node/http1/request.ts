import type http from 'node:http';
import type { Socket } from 'node:net';
import { unsupported } from '../../error.js';
import type { Basequest, ClientRequest, TransportOptions } from '../../transport/types.js';
import { MAX_HEADER_SIZE, type Dialling } from '../connect/options.js';
import { returningErrors } from '../connect/tls-context.js';
import { isLenient } from '../explain.js';
import { nextTick } from '../host.js';
import { load } from '../load.js';
import { warnOnce } from '../warn.js';
import { isSharedAgent, poolingFor, sharedAgent } from './agents.js';
import { givenAgent } from './given-agent.js';
import { noteKeepAlive } from './idle-sockets.js';
import { patch } from './patch.js';
import { isUploading } from './upload.js';
import { expectResponse, removeFilter } from './wire/response-filter.js';

type NodeRequest = http.ClientRequest &
  ClientRequest & { maxHeaderSize?: number; agent?: { keepAlive?: boolean } };

/** Node copies its options three times a request, and these would make a small POST a fifth slower. */
const NOT_FOR_NODE = new Set([
  ...['uri', 'href', 'pathname', 'search', 'query', 'userinfo', 'baseUrl', 'payload', 'basequest'],
  ...['keepAlive', 'lenient', '$redirector', 'redirects', 'metaRefresh', 'hopGuard', 'http2'],
]);

export const requestByHttp1: Basequest = (options, onResponse) => {
  const secure = options.protocol === 'https:';
  const forNode = optionsForNode(options);
  const agent = (forNode.agent = chooseAgent(options, secure));
  if (forNode.proxy && !isSubclassed(givenAgent(options)))
    warnOnce('a request with the proxy option went direct: use both proxyquest and tunnelquest');
  if (forNode.allowAddress) throw unsupported('allowAddress without its decorator');
  const pooling = isSharedAgent(agent) ? (forNode.pooling = poolingFor(forNode, secure)) : undefined;
  if (secure && !pooling) Object.assign(forNode, tlsOptionsForOtherAgent(options));

  // A proxy is asked for a whole URL, which nock and msw cannot take as the `path` option. So it is set afterwards.
  const isWholeUrl = /^http:\/\/[!-~]+$/.test(options.path!) && !hasHeader(options, 'expect');
  if (isWholeUrl) forNode.path = options.path!.replace(/^http:\/\/[^/?]*\/?/, '/');
  const transport = load(secure ? 'node:https' : 'node:http');
  const sent = transport.request(forNode, onResponse as (response: object) => void) as NodeRequest;
  if (isWholeUrl) sent.path = options.path!;

  // Node drops headers past the 2,000th without a word; maxHeaderSize is limit enough.
  sent.maxHeadersCount = 0;
  const lenient = isLenient(options);
  sent.on('socket', (socket) => onSocket(sent, socket, lenient));
  if (pooling && (pooling.cancel || forNode.tunnel)) followDialling(sent, pooling);
  return sent;
};

function optionsForNode(options: TransportOptions): Record<string, unknown> {
  const forNode: Record<string, unknown> = { maxHeaderSize: MAX_HEADER_SIZE };
  for (const key in options) {
    const value = options[key as keyof TransportOptions];
    if (value !== undefined && !NOT_FOR_NODE.has(key)) forNode[key] = value;
  }
  return forNode;
}

/** Our own agents do the same as they connect. */
function tlsOptionsForOtherAgent(options: TransportOptions): TransportOptions {
  const { hostname, servername, checkServerIdentity } = options;
  const hasFinalDot = hostname?.endsWith('.') && !hasHeader(options, 'host');
  return {
    ...(hasFinalDot && { servername: servername ?? hostname!.slice(0, -1) }),
    ...(checkServerIdentity && { checkServerIdentity: returningErrors(checkServerIdentity) }),
  };
}

/** Ties the request to a connection that is still being made, which Node can neither report on nor give up. */
function followDialling(sent: ClientRequest, dialling: Dialling): void {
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

function onSocket(sent: NodeRequest, socket: Socket, lenient: boolean): void {
  const isOurs = isSharedAgent(sent.agent);
  expectResponse(socket, {
    method: sent.method,
    maxHeaderSize: sent.maxHeaderSize || MAX_HEADER_SIZE,
    lenient,
    asksForCodings: sent.hasHeader('te'),
    isUploading: () => isUploading(sent),
    takesUpgrade: () => sent.listenerCount('upgrade') > 0,
    onSpoilt() {
      // An agent does not take back a socket that has been ended.
      if (isUploading(sent)) sent.prependOnceListener('finish', () => socket.end());
      else socket.end();
    },
    onHead: isOurs && sent.agent!.keepAlive ? noteKeepAlive : undefined,
    // Node builds `headers` from the raw list on first use, so replacing that list is enough.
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

/** An agent of another class may understand the `proxy` option, which Node's own ignore. */
function isSubclassed(agent: http.Agent | false | undefined): boolean {
  const nodesOwn: unknown[] = [load('node:http').Agent, load('node:https').Agent];
  return agent ? !nodesOwn.includes(agent.constructor) : false;
}

function hasHeader({ headers }: TransportOptions, wanted: string): boolean {
  return Object.keys(headers ?? {}).some((name) => name.toLowerCase() === wanted);
}

function chooseAgent(options: TransportOptions, secure: boolean): object | undefined {
  const given = givenAgent(options);
  if (given) return given;
  if (options.createConnection) return undefined;
  return options.keepAlive || given === false ? sharedAgent(secure, Boolean(options.keepAlive)) : undefined;
}
