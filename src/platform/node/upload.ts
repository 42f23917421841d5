// What a streamed upload needs in Node.
import { OutgoingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { StreamFacts } from '../interface.js';
import type { ClientRequest } from '../types.js';

const NO_BYTES = Buffer.alloc(0);

const longUploads = new WeakSet<ClientRequest>();
const patient = new WeakSet<Socket>();

/** Makes sure that the head goes out byte for byte, and with `now` does not wait for the body. */
export function prepareHead(request: ClientRequest, now: boolean): void {
  if (!(request instanceof OutgoingMessage)) return now ? request.flushHeaders() : undefined;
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
  longUploads.add(request.once('socket', outlastHangUp));
}

export function isUploading(request: ClientRequest): boolean {
  return longUploads.has(request) && !(request as { writableFinished?: boolean }).writableFinished;
}

/**
 * A server that refuses an upload answers and hangs up. Node would destroy the socket at the next
 * failed write, with that answer unread; so such a write is left pending, and the reading side
 * finds the answer or the broken connection.
 */
export function outlastHangUp(socket: Socket): void {
  if (patient.has(socket)) return;
  patient.add(socket);
  const unlessHungUp =
    (done: (error?: Error | null) => void) =>
    (error?: NodeJS.ErrnoException | null): void => {
      if (error?.code !== 'EPIPE' && error?.code !== 'ECONNRESET') done(error);
    };
  const { _write: write, _writev: writev } = socket;
  socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, unlessHungUp(done));
  if (writev) socket._writev = (chunks, done) => writev.call(socket, chunks, unlessHungUp(done));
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

/** As long as curl waits. */
const CONTINUE_WAIT = 1000;

export function whenContinued(request: ClientRequest): Promise<boolean> | undefined {
  const expects =
    request instanceof OutgoingMessage && /^100-continue$/i.test(String(request.getHeader('expect')));
  if (!expects) return undefined;
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout | undefined;
    const settle = (wanted: boolean): void => {
      clearTimeout(timer);
      resolve(wanted);
    };
    // The wait starts when the head has gone out.
    request.write(NO_BYTES, () => (timer = setTimeout(settle, CONTINUE_WAIT, true).unref()));
    request.once('continue', () => settle(true)).once('close', () => settle(false));
    request.prependOnceListener('response', ({ statusCode }: { statusCode: number }) =>
      settle(statusCode < 300),
    );
  });
}
