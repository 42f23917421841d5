import type { Agent } from 'node:http';
import type { Socket } from 'node:net';
import type { ConnectionStep } from '../interface.js';
import type { ClientRequest } from '../types.js';

type OnStep = (step: ConnectionStep) => void;

export function watchConnection(request: ClientRequest, onStep: OnStep): void {
  if (request.reusedSocket) return;
  const queued = isQueued(request);
  onStep(queued ? 'queued' : 'started');
  // node:http shows its socket; the undici transport tells of the steps.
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

export function watchSocket(
  socket: Socket & { encrypted?: boolean; secureConnecting?: boolean },
  onStep: OnStep,
): void {
  const reached = (step: ConnectionStep) => (): void => {
    onStep(step);
    if (step === (socket.encrypted ? 'tls' : 'connect')) onStep('ready');
  };
  if (socket.connecting) socket.once('lookup', reached('dns')).once('connect', reached('connect'));
  if (socket.secureConnecting) socket.once('secureConnect', reached('tls'));
  else if (!socket.connecting) onStep('ready');
}
