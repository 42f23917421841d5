// The client's body on its way to the backend, which may answer before it has all of it.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { PassThrough, type Readable } from 'node:stream';
import { phasesOf, type RequestProxy } from '../core/toolkit.js';
import { Timer } from '../platform/util/timers.js';
import { ifUploadIsCut, onceDone } from './client-side.js';

const LONGEST_STALL = 120_000;

export function forwardUpload(
  req: IncomingMessage,
  res: ServerResponse,
  input: Readable,
  upstream: RequestProxy,
): void {
  // An HTTP/2 request emits `close` while it still holds bytes, which the pipe would take for a cut.
  const source = input === req && req.httpVersionMajor === 2 ? req.pipe(new PassThrough()) : input;
  source.pipe(upstream);
  // The rest is discarded, so that the client gets to read the response and can use its connection again.
  upstream.once('close', () => source.unpipe(upstream).resume());
  upstream.once('end', () => upstream.writableFinished || abortIfStalled(upstream, source));
  onceDone(req, res, () => {
    // A backend that has answered in full may still be reading.
    if (upstream.res?.readableEnded) ifUploadIsCut(req, () => upstream.abort());
    else upstream.abort();
  });
}

/** A call's own timeouts end with its response, and a client that is held back cannot be seen to leave. */
function abortIfStalled(upstream: RequestProxy, source: Readable): void {
  const { idle, response } = phasesOf(upstream.reqopts.timeout);
  const timer = new Timer(
    idle || response || LONGEST_STALL,
    () => upstream.writableLength && upstream.abort(),
  );
  const refresh = (): void => timer.refresh();
  // Unlike `on`, this does not start the flow.
  source.prependListener('data', refresh);
  upstream.once('close', () => {
    timer.stop();
    source.off('data', refresh);
  });
}
