// What a streamed upload needs in Node.
import type { OutgoingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { StreamFacts } from '../../interface.js';
import { Timer } from '../../util/timers.js';
import type { ClientRequest } from '../../transport/types.js';
import { nextTick, realClock } from '../host.js';
import { load } from '../load.js';
import { patch } from './patch.js';

const NO_BYTES = Buffer.alloc(0);

const longUploads = new WeakSet<ClientRequest>();

/** Makes sure that the head goes out byte for byte, and with `now` does not wait for the body. */
export function prepareHead(request: ClientRequest, now: boolean): void {
  if (!(request instanceof load('node:http').OutgoingMessage))
    return now ? request.flushHeaders() : undefined;
  // `flushHeaders` would write it as UTF-8.
  if (guardDisposition(request) || now) request.write(NO_BYTES);
}

/** Node garbles the bytes of Content-Disposition once it knows the length, so Content-Length goes last. */
export function guardDisposition(message: OutgoingMessage): boolean {
  if (!/[\x80-\xff]/.test(String(message.getHeader('content-disposition'))) || message.headersSent)
    return false;
  const length = message.getHeader('content-length');
  if (length === undefined) return false;
  message.removeHeader('content-length');
  message.setHeader('Content-Length', length);
  return true;
}

export function expectLongUpload(request: ClientRequest): void {
  longUploads.add(request);
  request.once('socket', (socket: Socket) => request.once('close', outlastHangUp(socket)));
}

export function isUploading(request: ClientRequest): boolean {
  return longUploads.has(request) && !(request as { writableFinished?: boolean }).writableFinished;
}

type Done = (error?: NodeJS.ErrnoException | null) => void;

/**
 * A server that refuses an upload answers and hangs up. Node would destroy the socket at the next
 * failed write, with that answer unread; so such a write is left pending until the reading side has
 * ended. Returns how to undo this.
 */
export function outlastHangUp(socket: Socket): () => void {
  const { _write: write, _writev: writev } = socket;
  if (!write) return () => {};
  let failWrite: (() => void) | undefined;
  // A tick later, when the parser has seen the end too.
  const onEnd = (): void => nextTick(() => failWrite?.());
  const heldBack =
    (done: Done): Done =>
    (error) => {
      const hasHungUp = error?.code === 'EPIPE' || error?.code === 'ECONNRESET';
      if (hasHungUp && !socket.readableEnded) failWrite = () => done(error);
      else done(error);
    };
  const unpatch = patch(socket, {
    _write: (chunk, encoding, done) => write.call(socket, chunk, encoding, heldBack(done)),
    _writev: writev && ((chunks, done) => writev.call(socket, chunks, heldBack(done))),
  });
  socket.once('end', onEnd);
  return () => {
    unpatch();
    socket.removeListener('end', onEnd);
    if (failWrite) socket.destroy();
  };
}

/** A form of the `form-data` package. */
interface StreamedForm {
  getBoundary(): string;
  getLength(callback: (error: unknown, length?: number) => void): void;
  hasKnownLength(): boolean;
  getLengthSync(): number;
}

export function describeStream(stream: object): StreamFacts | undefined {
  const form = stream as Partial<StreamedForm>;
  if (!form.getBoundary) return undefined;
  const type = `multipart/form-data; boundary=${form.getBoundary()}`;
  if (form.hasKnownLength?.() ?? !form.getLength) return { type, length: form.getLengthSync?.() };
  // Its files have to be measured. A part that cannot be leaves the length unknown.
  const length = new Promise<number | undefined>((resolve) =>
    form.getLength!((error, measured) => resolve(error ? undefined : measured || undefined)),
  );
  return { type, length };
}

interface Destroyable {
  destroy?(): unknown;
}
type FormPart = { source?: Destroyable & { method?: string } } | undefined;

/** A `form-data` form forgets its parts when it is destroyed, and leaves their files open. */
export function closeStream(
  stream: Destroyable & { _streams?: FormPart[]; _currentStream?: FormPart },
): void {
  const parts = 'getBoundary' in stream ? [stream._currentStream, ...(stream._streams ?? [])] : [];
  stream.destroy?.();
  // A part with a `method` is a server's incoming request, whose socket its response still needs.
  for (const part of parts) if (!part?.source?.method) part?.source?.destroy?.();
}

/** As long as curl waits. */
const CONTINUE_WAIT = 1000;

export function whenContinued(request: ClientRequest): Promise<boolean> | undefined {
  const expects =
    (request instanceof load('node:http').OutgoingMessage || 'canContinue' in request) &&
    /^100-continue$/i.test(String(request.getHeader('expect')));
  if (!expects) return undefined;
  return new Promise((resolve) => {
    let timer: Timer | undefined;
    const settle = (wanted: boolean): void => {
      timer?.stop();
      resolve(wanted);
    };
    // The wait starts when the head has gone out.
    request.write(NO_BYTES, () => (timer = new Timer(CONTINUE_WAIT, () => settle(true), realClock).unref()));
    request.once('continue', () => settle(true)).once('close', () => settle(false));
    request.prependOnceListener('response', ({ statusCode }: { statusCode: number }) =>
      settle(statusCode < 300),
    );
  });
}
