import { cutShort, HyperquextError } from '../../platform/error.js';
import { afterReading, hasSentBytes, nextTick, watchConnection } from '../../platform/index.js';
import { iterate } from '../../platform/iterate.js';
import type {
  Basequest,
  ClientRequest,
  IncomingMessage,
  Progress,
  TransportOptions,
} from '../../platform/types.js';
import type { Call } from '../call.js';
import { aborted, asError, nameRequest, notReplayable } from '../errors.js';
import { getHeader, isIdempotent, putHeader } from '../request/headers.js';
import { invalidUrl } from '../request/location.js';
import type { ParsedOptions, Payload } from '../request/options.js';
import { deriveResponse } from '../response/create.js';
import { noteReceived } from '../response/final-request.js';
import type { HyperquextResponse, Timings } from '../types.js';
import { contentTypeFor } from '../upload/multipart.js';
import { upload, type Sending, type UploadListener } from '../upload/pump.js';
import { spareSocket } from './spare-socket.js';
import { HopTimers } from './timers.js';

export interface HopListener {
  /** Takes a request that is sure not to be replaced by one on a new socket, in place of `resolve`. */
  committed?(request: ClientRequest): void;
  resolve(response: HyperquextResponse, request: ClientRequest): void;
  /** Also called if the body fails after `resolve`. */
  reject(error: Error): void;
}

let hopsUnderWay = 0;

/** One exchange with a server, through the basequest. */
export class Hop implements UploadListener {
  destroyed = false;
  readonly #options: ParsedOptions;
  readonly #basequest: Basequest;
  readonly #call: Call;
  readonly #listener: HopListener;
  readonly #startedAt = performance.now();
  readonly #timings: Timings = {};
  #request: ClientRequest | undefined;
  #response: HyperquextResponse | undefined;
  #timers: HopTimers | undefined;
  #sending: Sending | void = undefined;
  #ownPayload: Payload | undefined;
  #committed = false;
  #handingOver = false;

  constructor(options: ParsedOptions, basequest: Basequest, call: Call, listener: HopListener) {
    this.#options = options;
    this.#basequest = basequest;
    this.#call = call;
    this.#listener = listener;
  }

  send(): void {
    hopsUnderWay++;
    this.#call.own(this);
    this.#sendWhenKnown();
  }

  #sendWhenKnown(): void {
    const options = this.#options;
    try {
      if (this.destroyed) return;
      if (!options.href) throw invalidUrl();
      const payload = (this.#ownPayload ??= options.payload?.renew?.()) ?? this.#call.payloadFor(options);
      if (!payload?.pending) return this.#send(payload);
      this.#startTimers();
      payload.pending.then(
        () => this.#sendWhenKnown(),
        (error: unknown) => this.uploadFailed(error),
      );
    } catch (error) {
      this.#fail(asError(error));
    }
  }

  #send(given: Payload | undefined): void {
    const options = this.#options;
    const call = this.#call;
    if (given && !given.replayable) throw notReplayable();

    const request = (options.basequest ?? this.#basequest)(this.#transportOptions(given));
    this.#request = request;
    this.#watch(request, given !== undefined);
    call.stream.emit('request', request);
    this.#committed =
      Boolean(this.#listener.committed) && request.reusedSocket === false && !options.keepAlive;
    if (this.#committed) this.#listener.committed!(request);
    if (this.destroyed) return;

    // The `request` event may have linked this call to an outer one, which has the upload.
    const payload = this.#ownPayload ?? call.payloadFor(options, true);
    this.#sending = upload(request, payload, this);
    if (payload) call.noteUpload(this.#sending?.whole);
  }

  #transportOptions(payload: Payload | undefined): TransportOptions {
    const options = this.#options;
    const sent = { ...options } as TransportOptions & ParsedOptions & { reportUpload?: boolean };
    const headers = (sent.headers = Object.assign({}, options.headers));
    // These two mean something else to http.request.
    if (sent.timeout !== undefined) sent.timeout = undefined;
    if (sent.signal !== undefined) sent.signal = undefined;
    if (payload) {
      const givenType = getHeader(headers, 'content-type');
      const type = payload.type && contentTypeFor(payload.type, givenType);
      if (type && type !== givenType) putHeader(headers, 'Content-Type', type);
      if (
        payload.length &&
        !getHeader(headers, 'content-length') &&
        !getHeader(headers, 'transfer-encoding')
      ) {
        putHeader(headers, 'Content-Length', payload.length);
      }
      if (this.#call.wantsUploadProgress) sent.reportUpload = true;
    }
    return sent;
  }

  #startTimers(): HopTimers | undefined {
    const { timeout } = this.#options;
    if (!timeout) return undefined;
    return (this.#timers ??= new HopTimers(timeout, (error) => {
      if (error.phase !== 'connect' || !hasSentBytes(this.#request!)) this.#fail(error);
    }));
  }

  #watch(request: ClientRequest, uploads: boolean): void {
    const timers = this.#startTimers();
    watchConnection(request, (step) => {
      if (step === 'dns' || step === 'connect' || step === 'tls')
        this.#timings[step] = performance.now() - this.#startedAt;
      if (!this.destroyed) timers?.reached(step);
    });

    request.on('response', (response: IncomingMessage) => this.#onResponse(response as HyperquextResponse));
    request.on('error', (error: Error) => this.#onError(error));
    request.on('close', () => {
      this.#sending?.stop();
      if (!this.#response) this.#onError(cutShort());
    });
    if (uploads && this.#call.wantsUploadProgress) {
      request.on('uploadProgress', ({ transferred, total }: Progress) => this.uploading(transferred, total));
    }
    if (timers?.watchesIdleness) request.on('downloaded', () => timers.active());
  }

  #onResponse(response: HyperquextResponse): void {
    const options = this.#options;
    const timings = this.#timings;
    response.on('error', (error: Error & { code?: string }) => {
      // Any other error came from outside, by `destroy`, and is not ours to reword.
      if (error instanceof HyperquextError || error.message === 'aborted') nameRequest(error, options);
      // A response that is on its way to the listener takes its error along.
      if (!this.destroyed && !this.#handingOver) this.#listener.reject(error);
      this.destroy();
    });
    if (this.destroyed) return void response.destroy();
    noteReceived(this.#request!, (this.#response = response));
    this.#timers?.responded(response);
    timings.firstByte = performance.now() - this.#startedAt;
    response.timings = timings;
    response.request = { ...options };
    if (response.redirected)
      response.request.redirects = [{ statusCode: 'browser', redirectUri: response.url }];
    else response.url = options.href;
    response.on('end', () => (timings.total = performance.now() - this.#startedAt));
    response.on('close', () => {
      // A server that has accepted the request may still be reading it. One that refused is not.
      if (!this.#sending || !response.readableEnded || response.statusCode >= 300) this.destroy();
      else void this.#sending.whole.then(() => this.destroy());
    });
    // Node aborts the request when a loop over its response is left, which is no failure.
    this.#request!.on('abort', () => response.destroy());
    if (!this.#committed) this.#handOver(response);
  }

  #handOver(response: HyperquextResponse): void {
    const request = this.#request!;
    let kept = response;
    // A low-level decorator that listens for data starts the flow before the reader is there.
    const keepData = (): unknown =>
      response.readableFlowing && (kept = deriveResponse(response, iterate(response)));
    if (!keepData() && request.listenerCount('response') > 1) nextTick(keepData);
    this.#handingOver = true;
    // A hop that is alone has no others to be handled together with.
    (hopsUnderWay > 1 ? afterReading : queueMicrotask)(() => {
      this.#handingOver = false;
      const isAwaited = this.#call.stream.readableFlowing && response.readableLength;
      const mayLieUnread = kept === response && !this.#sending && !isAwaited;
      this.#listener.resolve(mayLieUnread ? spareSocket(response) : kept, request);
    });
  }

  #onError(error: Error & { code?: string }): void {
    const options = this.#options;
    const staleSocket =
      !this.#response && this.#request!.reusedSocket && /^(ECONNRESET|EPIPE)$/.test(error.code!);
    const ownAbort = (this.#request as { aborted?: boolean }).aborted;
    if (
      this.destroyed ||
      !staleSocket ||
      ownAbort ||
      !isIdempotent(options.method) ||
      !this.#call.canReplay(options)
    ) {
      return this.#fail(error);
    }
    this.#release();
    new Hop({ ...options, keepAlive: false }, this.#basequest, this.#call, this.#listener).send();
  }

  #fail(error: Error): void {
    if (this.destroyed) return;
    // Once the response is whole, nothing that befalls the connection can spoil it.
    if (this.#response?.complete) return this.#sending?.stop();
    this.destroy(nameRequest(error, this.#options));
  }

  uploading(transferred: number, total: number | undefined): void {
    this.#timers?.active();
    this.#call.reportUpload({ transferred, total });
  }

  uploaded(): void {
    this.#timers?.active();
    if (!this.destroyed) this.#timers?.start('response');
  }

  uploadFailed(error: unknown): void {
    this.#call.stream.destroy(asError(error));
  }

  destroy(error?: Error): void {
    if (this.destroyed) return;
    this.#release(error);
    if ((error && !this.#handingOver) || !this.#response) this.#listener.reject(error ?? aborted());
  }

  #release(error?: Error): void {
    this.destroyed = true;
    hopsUnderWay--;
    this.#timers?.stopAll();
    this.#sending?.stop();
    this.#ownPayload?.close?.();
    const request = this.#request as (ClientRequest & { writableEnded?: boolean }) | undefined;
    const whole = this.#response?.readableEnded;
    if (!whole) this.#response?.destroy(error);
    // After a whole exchange the socket is on its way back to the pool.
    if (!whole || (this.#sending && !request!.writableEnded)) request?.destroy();
  }
}
