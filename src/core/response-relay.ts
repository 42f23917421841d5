import { closedEarly } from '../platform/error.js';
import { contentLength } from './headers.js';
import type { ProxyStream } from './request-proxy.js';
import type { HyperquextResponse } from './types.js';

/** Carries a response's body and fate over to the proxy, and leaves it unread until the proxy is read. */
export class ResponseRelay {
  readonly #response: HyperquextResponse;
  readonly #stream: ProxyStream;
  #pulled = false;
  #relayed = 0;
  #reporting = false;

  constructor(response: HyperquextResponse, stream: ProxyStream) {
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
      response.on('data', (chunk: Uint8Array) => {
        if (!this.#reporting) this.#relayed += chunk.length;
        if (!this.#stream.push(chunk)) response.pause();
      });
    }
    response.resume();
  }

  reportIfHeard(): void {
    if (this.#reporting || !this.#stream.listenerCount('downloadProgress')) return;
    this.#reporting = true;
    const total = contentLength(this.#response.headers);
    // Unlike `on`, this does not start the flow.
    this.#response.prependListener('data', (chunk: Uint8Array) => {
      const transferred = (this.#relayed += chunk.length);
      // Across origins a browser may show the compressed length and hide the coding.
      this.#stream.emit('downloadProgress', { transferred, total: transferred > total! ? undefined : total });
    });
  }

  #onEnd(): void {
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
