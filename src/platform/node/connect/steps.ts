import type { Socket } from 'node:net';
import type { ConnectionStep } from '../../interface.js';

export type OnStep = (step: ConnectionStep) => void;

/** Reports the steps that the socket has yet to take, and then `ready`. */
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
