import type { Socket } from 'node:net';
import { BaseRequest } from '../base-request.js';
import type { ConnectionStep } from '../interface.js';
import type { ClientRequest } from '../types.js';

export function watchConnection(request: ClientRequest, onStep: (step: ConnectionStep) => void): boolean {
  if (request.reusedSocket) return false;
  if (request instanceof BaseRequest) {
    request.on('connected', () => onStep('ready'));
    return true;
  }
  request.on('socket', (socket: Socket & { encrypted?: boolean; secureConnecting?: boolean }) => {
    const reached = (step: ConnectionStep) => (): void => {
      onStep(step);
      if (step === (socket.encrypted ? 'tls' : 'connect')) onStep('ready');
    };
    if (socket.connecting) socket.on('lookup', reached('dns')).on('connect', reached('connect'));
    if (socket.secureConnecting) socket.on('secureConnect', reached('tls'));
    else if (!socket.connecting) onStep('ready');
  });
  return true;
}

const patient = new WeakSet<Socket>();

/**
 * A server that refuses an upload answers and hangs up. Node would destroy the socket at the next
 * failed write, with that answer unread; so such a write is left pending, and the reading side
 * finds the answer or the broken connection.
 */
export function expectLongUpload(request: ClientRequest): void {
  request.once('socket', (socket: Socket) => {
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
  });
}
