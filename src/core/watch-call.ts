// What spans every hop of a call: its signal, its total timeout and the source of its upload.
import { hasArrived } from '../platform/transport/arrival.js';
import { afterReading } from '../platform/index.js';
import { Timer } from '../platform/util/timers.js';
import type { CallStream } from './call.js';
import { aborted, invalid, timedOut } from './errors.js';
import { onAbort } from './time/signal.js';

export function watchCall(stream: CallStream): void {
  const { call } = stream;
  const { signal, timeout, payload } = stream.reqopts;
  const total = typeof timeout === 'object' ? timeout?.total : undefined;
  if (signal) watchSignal(stream, signal);
  if (total && total > 0) watchTotal(stream, total);
  if (payload?.close) call.onceOver(() => call.outer || payload.close!());
}

function watchSignal(stream: CallStream, signal: AbortSignal): void {
  const { call } = stream;
  const abort = (): unknown => stream.destroy(aborted(signal.reason));
  if (!signal.addEventListener) return void stream.destroy(invalid('signal must be an AbortSignal'));
  if (signal.aborted) return void abort();
  let stopListening = onAbort(signal, abort);
  call.own({ destroy: () => stopListening() });

  // A signal that lives long would keep every unread response alive. A reader can always be stopped by it.
  function pauseUntilRead(): void {
    if (stream.destroyed || hasReader(stream) || hasReader(stream.res!)) return;
    stopListening();
    call.onRead = () => {
      call.onRead = undefined;
      stopListening = onAbort(signal, abort);
    };
  }
  call.onceOver(() => afterReading(pauseUntilRead));
}

function hasReader(stream: { readableFlowing: boolean | null; readableDidRead: boolean }): boolean {
  return stream.readableFlowing !== null || stream.readableDidRead;
}

function watchTotal(stream: CallStream, total: number): void {
  const { call } = stream;
  const timer = new Timer(total, () => {
    // The stream of a `body` waits for its upload, and one that is written to is the caller's to end.
    const waitsForUpload = call.sending && !call.written;
    if (!stream.res || !hasArrived(stream.res) || waitsForUpload) stream.destroy(timedOut('total', total));
  });
  call.own({ destroy: () => timer.stop() });
  call.onceOver(() => timer.stop());
  // From here the connection keeps the process alive for as long as there is a reason to.
  stream.once('response', () => timer.unref());
}
