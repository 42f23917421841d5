import { closedEarly } from '../../platform/error.js';
import { Message } from '../../platform/transport/message.js';
import type { CallStream } from '../call.js';
import { contentLength } from '../request/headers.js';
import type { HyperquextResponse } from '../types.js';
import { receivedBy } from './final-request.js';

/** Carries a response's body and fate over to the proxy, and leaves it unread until the proxy is read. */
export class ResponseRelay {
  readonly #response: HyperquextResponse;
  readonly #stream: CallStream;
  #pulled = false;
  #drained = false;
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
    if (!this.#pulled) {
      this.#pulled = true;
      // A body that is all there needs no flow set up for it.
      this.#drained = this.#hasArrived() && response.readableFlowing === null && !response.destroyed;
      if (this.#drained) {
        for (let chunk; (chunk = response.read() as Uint8Array | null) !== null;) this.#relay(chunk);
        return this.#onEnd();
      }
      response.on('data', (chunk: Uint8Array) => this.#relay(chunk));
    }
    if (!this.#drained) response.resume();
  }

  /** A decorator may have copied `complete` onto a stream of its own that is still being written. */
  #hasArrived(): boolean {
    const response = this.#response;
    const received = receivedBy(this.#stream.finalRequest!);
    return response.complete && (response === received || response instanceof Message);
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
    // XHR has no data to give before the end, but knows how much has come.
    this.#stream.finalRequest!.on('downloaded', (size: number) => this.#pulled && this.#report(size));
  }

  #report(transferred: number): void {
    if (transferred <= this.#reported) return;
    this.#reported = transferred;
    const total = contentLength(this.#response.headers);
    // Across origins a browser may show the compressed length and hide the coding.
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
      // Somebody read the response itself, and the proxy must still end.
      if (!this.#pulled) stream.resume();
    };
    // With no writable side to keep it open, ending would close the proxy and cut an upload.
    const { written, sending } = stream.call;
    if (sending && !written && this.#response.statusCode < 300) void sending.then(end);
    else end();
  }
}
