import type { Socket } from 'node:net';
import type { ConnectionStep } from '../interface.js';
import type { ClientRequest } from '../types.js';

type OnStep = (step: ConnectionStep) => void;

export function watchConnection(request: ClientRequest, onStep: OnStep): boolean {
  if (request.reusedSocket) return false;
  // node:http shows its socket; the undici transport tells of the steps.
  request.on('socket', (socket: Socket) => watchSocket(socket, onStep)).on('connecting', onStep);
  return true;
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

export function expectLongUpload(request: ClientRequest): void {
  request.once('socket', outlastHangUp);
}

const patient = new WeakSet<Socket>();

/**
 * A server that refuses an upload answers and hangs up. Node would destroy the socket at the next
 * failed write, with that answer unread; so such a write is left pending, and the reading side
 * finds the answer or the broken connection.
 */
export function outlastHangUp(socket: Socket): void {
  if (patient.has(socket)) return;
  patient.add(socket);
  const unlessHungUp =
    (done: (error?: Error | null) => void) =>
    (error?: NodeJS.ErrnoException | null): void => {
      if (error?.code !== 'EPIPE' && error?.code !== 'ECONNRESET') done(error);
    };
  const { _write: write, _writev: writev } = socket;
  socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, unlessHungUp(done));
  if (writev) socket._writev = (chunks, done) => writev.call(socket, chunks, unlessHungUp(done));
}
