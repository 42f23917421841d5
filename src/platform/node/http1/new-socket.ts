import type { Socket } from 'node:net';
import { nextTick } from '../host.js';
import { patch } from './patch.js';

type Handle = { hasPendingRead?(): boolean };

/**
 * Has Node treat a socket that is about to get its first request as it treats one that it opened itself.
 * Node 24 and 26 refuse a socket that is past connecting if bytes wait on it, since they could be left from
 * an earlier response. On a new socket they are the server's TLS handshake, or its first answer.
 */
export function asNewSocket(socket: Socket & { _handle?: Handle | null }): Socket {
  if (socket.connecting || !socket._handle?.hasPendingRead) return socket;
  const unpatch = patch(socket._handle, { hasPendingRead: () => false });
  // Node looks one tick after it gets the socket. The check must be back before the socket is reused.
  nextTick(() => nextTick(unpatch));
  return socket;
}
