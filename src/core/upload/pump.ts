import { expectLongUpload, prepareHead, whenContinued } from '../../platform/index.js';
import type { ClientRequest } from '../../platform/transport/types.js';
import { invalid } from '../errors.js';
import type { Payload } from './types.js';
import { SLICE_SIZE } from './recording.js';

export interface UploadListener {
  uploading(transferred: number, total: number | undefined): void;
  uploaded(): void;
  uploadFailed(error: unknown): void;
}

/** A browser's request gathers what is written, and takes a Blob as it is. */
type Sink = ClientRequest & { gathers?: boolean; takesWholeBody?: boolean; end(blob: Blob): unknown };

/** An upload that is under way. */
export interface Sending {
  stop(): void;
  /** Resolves when it is over, to whether every byte was handed on. */
  whole: Promise<boolean>;
}

/** Sends the payload and ends the request. Returns nothing if that took no waiting. */
export function upload(
  sink: ClientRequest,
  payload: Payload | undefined,
  listener: UploadListener,
): Sending | void {
  const request = sink as Sink;
  const length = payload ? payload.length : 0;
  const declared = request.getHeader('content-length');
  const total = declared === undefined ? length : Number(declared);
  if (length !== undefined && length !== total) throw wrongLength(total);
  const hasFraming = declared !== undefined || request.headersSent || request.getHeader('transfer-encoding');
  if (length !== 0 && !hasFraming) {
    // Node would send the body of a DELETE or GET with no framing at all.
    if (length) request.setHeader('Content-Length', length);
    else request.setHeader('Transfer-Encoding', 'chunked');
  }

  const { gathers } = request;
  const singleWrite = gathers
    ? (payload?.blob ?? payload?.bytes)
    : (length! <= SLICE_SIZE || request.takesWholeBody) && payload?.bytes;
  if (payload) prepareHead(request, length === undefined);
  const continued = length === 0 ? undefined : whenContinued(request);
  if (length === 0 || (singleWrite && !continued)) {
    request.end(length === 0 ? undefined : (singleWrite as Uint8Array));
    if (length && !gathers) listener.uploading(length, total);
    return listener.uploaded();
  }

  expectLongUpload(request);

  let sent = 0;
  let stopped = false;
  let settle!: (whole: boolean) => void;
  const whole = new Promise<boolean>((resolve) => (settle = resolve));

  async function pump(): Promise<void> {
    if (continued && !(await continued)) return;
    for await (const chunk of payload!.open()) {
      if (sent + chunk.length > total!) throw wrongLength(total);
      // A large chunk is written in slices, so that progress is reported and the idle timeout does not
      // fire meanwhile.
      for (let at = 0; at < chunk.length;) {
        if (stopped) return;
        const slice = chunk.subarray(at, chunk.length - at < 2 * SLICE_SIZE ? undefined : at + SLICE_SIZE);
        at += slice.length;
        sent += slice.length;
        await new Promise<unknown>((resolve) => {
          const hasRoom = request.write(slice, resolve);
          if (hasRoom) resolve(true);
        });
        if (!gathers && !stopped) listener.uploading(sent, total);
      }
      if (stopped && sent !== total) return;
    }
    if (stopped) return;
    if (sent < total!) throw wrongLength(total);
    request.end();
    settle(true);
    listener.uploaded();
  }
  pump().catch((error: unknown) => {
    const wasCutShort = stopped && sent !== total;
    if (!wasCutShort) listener.uploadFailed(error);
  });

  return {
    whole,
    stop() {
      stopped = true;
      settle(sent === total);
    },
  };
}

function wrongLength(total: number | undefined): Error {
  return invalid(`the upload is not the ${total} bytes that Content-Length says`);
}
