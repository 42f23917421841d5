// How long the sockets in our agents' pools may wait for another request.
import type { Socket } from 'node:net';
import { IdleList, LONGEST_IDLE_TIME } from '../connect/idle-list.js';

/** As in Node's Agent, a socket is given up this long before the server says that it will close it. */
const SAFETY_MARGIN = 1000;

// Without the event, the agent would list the socket until it has closed.
export const idleSockets = /* @__PURE__ */ new IdleList<Socket>((socket) =>
  socket.destroy().emit('agentRemove'),
);

/** How long the last response on each socket lets it be idle. */
const idleTimes = new WeakMap<Socket, number>();

/** Takes note of the Keep-Alive header in the text of a response head. */
export function noteKeepAlive(socket: Socket, head: string): void {
  if (!idleTimes.has(socket)) watchWhileIdle(socket);
  const seconds = /\nkeep-alive:[^\n]*?\btimeout *= *"?(\d+)/i.exec(head)?.[1];
  idleTimes.set(
    socket,
    Math.min(seconds ? Number(seconds) * 1000 - SAFETY_MARGIN : Infinity, LONGEST_IDLE_TIME),
  );
}

/** False if the socket is not worth keeping. */
export function keepIdle(socket: Socket): boolean {
  const idleTime = idleTimes.get(socket) ?? 0;
  if (idleTime <= 0 || socket.readableLength) return false;
  idleSockets.add(socket.unref(), idleTime);
  return true;
}

function watchWhileIdle(socket: Socket): void {
  const closeIfIdle = (): void => idleSockets.closeIfIdle(socket);
  // Bytes that come unasked would be taken for the next response.
  socket.prependListener('data', closeIfIdle).on('end', closeIfIdle);
  socket.on('close', () => idleSockets.delete(socket)).setKeepAlive?.(true, 1000);
}
