import type { Message } from '../../transport/message.js';
import { Timer } from '../../util/timers.js';
import { realClock } from '../host.js';

/** Calls back once the reader has had what the message holds, which destroying it would drop. */
export function afterDelivery(message: Message, callback: () => void): void {
  // The turn lets a reader begin, or pass on what it has just read.
  const soon = (then: () => void): Timer => new Timer(0, then, realClock);
  soon(() => {
    if (!message.readableLength || message.readableFlowing === null) callback();
    else message.on('data', () => message.readableLength || soon(callback));
  });
}
