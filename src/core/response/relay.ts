import { closedEarly } from '../../platform/error.js';
import type { CallStream } from '../call.js';
import { contentLength } from '../request/headers.js';
import type { HyperquextResponse } from '../types.js';

/** Passes a response's body, end or error on to the caller's stream, and reads only when that stream is read. */
export class ResponseRelay {
  readonly #response: HyperquextResponse;
  readonly #stream: CallStream;
  #pulled = false;
  #ended = false;
  #relayed = 0;
  #reporting = false;
  #reported = 0;

  constructor(response: HyperquextResponse, stream: CallStream) {
    this.#response = response;
    this.#stream = stream;
    if (response.readableEnded) this.#onEnd();
    else if (response.destroyed) stream.destroy(response.errored ?? closedEarly());
    response.on('end', () => this.#onEnd());
    response.on('error', (error) => stream.destroy(error));
    response.on('close', () => response.readableEnded || stream.destroy());
  }

  pull(): void {
    const response = this.#response;
    this.reportIfHeard();
    if (!this.#pulled) response.on('data', (chunk: Uint8Array) => this.#relay(chunk));
    this.#pulled = true;
    response.resume();
  }

  #relay(chunk: Uint8Array): void {
    if (!this.#reporting) this.#relayed += chunk.length;
    if (!this.#stream.push(chunk)) this.#response.pause();
  }

  reportIfHeard(): void {
    if (this.#reporting || !this.#stream.listenerCount('downloadProgress')) return;
    this.#reporting = true;
    // Unlike `on`, this does not start the flow.
    this.#response.prependListener('data', (chunk: Uint8Array) =>
      this.#report((this.#relayed += chunk.length)),
    );
    // Where XHR has no data to give before the end, it still knows how much has come.
    this.#stream.finalRequest!.on('downloaded', (size: number) => this.#pulled && this.#report(size));
  }

  #report(transferred: number): void {
    if (transferred <= this.#reported) return;
    this.#reported = transferred;
    // Across origins a browser may show the compressed length and hide the coding.
    const { hidesCoding } = this.#response as { hidesCoding?: boolean };
    const total = hidesCoding ? undefined : contentLength(this.#response.headers);
    this.#stream.call.emit('downloadProgress', {
      transferred,
      total: transferred > total! ? undefined : total,
    });
  }

  #onEnd(): void {
    if (this.#ended) return;
    this.#ended = true;
    const stream = this.#stream;
    const end = (): void => {
      stream.push(null);
      // The caller has read the response instead of the stream, which must still end.
      if (!this.#pulled) stream.resume();
    };
    // A stream with a `body` has no writable side, so its end would close it and cut the upload.
    const { written, sending } = stream.call;
    if (sending && !written && this.#response.statusCode < 300) void sending.then(end);
    else end();
  }
}
