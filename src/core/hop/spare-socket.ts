import { deriveResponse } from '../response/create.js';
import type { HyperquextResponse } from '../types.js';

/** Node keeps a socket, and the process, until its response is read, which the response to a HEAD seldom is. */
export function spareSocket(response: HyperquextResponse): HyperquextResponse {
  const { socket } = response as { socket?: { ref?(): void; unref?(): void } | null };
  if (!socket || !response.complete || response.readableDidRead || response.destroyed) return response;
  socket.unref?.();
  // An agent may hand the socket straight to a request in its queue.
  response.on('end', () => socket.ref?.());
  if (response.readableLength) return response;
  // Ends it before its stand-in can end, and so destroy it with its socket.
  response.read();
  return deriveResponse(response, '');
}
