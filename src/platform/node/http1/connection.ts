import type { Agent } from 'node:http';
import type { Socket } from 'node:net';
import type { ClientRequest, IncomingMessage } from '../../transport/types.js';
import { watchSocket, type OnStep } from '../connect/steps.js';

export function watchConnection(request: ClientRequest, onStep: OnStep): void {
  if (request.reusedSocket) return;
  const queued = isQueued(request);
  onStep(queued ? 'queued' : 'started');
  // Until a request has its socket, and always on undici, the transport reports the steps by `connecting`.
  request.on('connecting', onStep).on('socket', (socket: Socket) => {
    if (queued) onStep('started');
    watchSocket(socket, onStep);
  });
}

function isQueued(request: ClientRequest): boolean {
  const queues = (request as { agent?: Agent }).agent?.requests;
  for (const name in queues) if ((queues[name]?.at?.(-1) as unknown) === request) return true;
  return false;
}

/** A mock's socket says `connecting` until the reply, while a real one holds on to what is written. */
export function hasSentBytes(request: ClientRequest): boolean {
  const { socket } = request as { socket?: Socket | null };
  return request.headersSent && socket?.writableLength === 0;
}

type NodeRequest = ClientRequest & {
  socket?: Socket | null;
  /** The request that went out for one that had to wait for a handshake. */
  carrier?: ClientRequest | undefined;
  writableEnded?: boolean;
  writableFinished?: boolean;
};

export function releaseConnection(
  request: NodeRequest,
  response: IncomingMessage,
  wasStreamed: boolean,
): void {
  if (request.carrier) return releaseConnection(request.carrier, response, wasStreamed);
  if (request.destroyed) return;
  // The last bytes may still go out to a server that has accepted them, while one that refused may never read them.
  const isCut =
    wasStreamed && !(response.statusCode < 300 ? request.writableEnded : request.writableFinished);
  // Destroying the request would throw away what is unread of the response.
  if (isCut) (request.socket ?? request).destroy();
  else if (response.readableEnded ? held.has(response) : !response.destroyed) freeSocket(request, response);
}

const held = new WeakMap<IncomingMessage, (() => void) | undefined>();

/** Node frees or closes a socket in a listener for the response's `end`. We choose the moment instead. */
function takeEndListener(response: IncomingMessage): (() => void) | undefined {
  const onEnd = response.listeners('end').find(({ name }) => name === 'responseOnEnd') as
    (() => void) | undefined;
  if (onEnd) response.removeListener('end', onEnd);
  return onEnd;
}

export function holdConnection(response: IncomingMessage): void {
  held.set(response, takeEndListener(response));
}

function freeSocket(request: NodeRequest, response: IncomingMessage & { socket?: Socket | null }): void {
  const onEnd = held.get(response) ?? takeEndListener(response);
  if (!onEnd) return;
  onEnd.call(response);
  // Destroying the response must not touch a socket that may be another request's by then.
  if (request.destroyed) response.socket = null;
}
