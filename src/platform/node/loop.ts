import type { Readable } from 'node:stream';
import { ignore } from '../error.js';

/** Node's own iterator destroys a duplex stream at the end of its readable side, and so cuts what is being written. */
export async function* loopOver(
  stream: Readable,
  close: (reachedEnd: boolean) => unknown,
): NodeJS.AsyncIterator<unknown> {
  let reachedEnd = false;
  try {
    // As after `text()`, a later failure goes only to the caller's own listeners.
    yield* stream.on('error', ignore).iterator({ destroyOnReturn: false });
    reachedEnd = true;
  } finally {
    close(reachedEnd);
  }
}
