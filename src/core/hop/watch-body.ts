import { noteArrived, onceReceived } from '../../platform/transport/arrival.js';
import type { IncomingMessage } from '../../platform/transport/types.js';

/**
 * Notes when the body has arrived, and reports each chunk that comes or is asked for. No event tells of
 * bytes that arrive unread, so the two methods are wrapped until the body is over.
 */
export function watchBody(response: IncomingMessage, onActivity: () => void): void {
  if (response.complete || response.destroyed) return;
  const { push, _read: read } = response;
  onceReceived(response, () => Object.assign(response, { push, _read: read }));
  response._read = (size) => {
    onActivity();
    read.call(response, size);
  };
  response.push = (chunk: unknown, encoding) => {
    onActivity();
    const hasRoom = push.call(response, chunk, encoding);
    if (chunk === null) noteArrived(response);
    return hasRoom;
  };
}
