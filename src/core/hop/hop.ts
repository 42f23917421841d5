import { hasArrived, onceReceived } from '../../platform/transport/arrival.js';
import { cutShort, HyperquextError, isDeadline } from '../../platform/error.js';
import {
  afterReading,
  hasSentBytes,
  holdConnection,
  nextTick,
  releaseConnection,
  watchConnection,
} from '../../platform/index.js';
import { iterate } from '../../platform/bytes/iterate.js';
import type { Basequest, ClientRequest, IncomingMessage, Progress } from '../../platform/transport/types.js';
import type { Call } from '../call.js';
import { aborted, asError, nameRequest, notReplayable } from '../errors.js';
import { invalidUrl } from '../request/location.js';
import type { ParsedOptions } from '../request/options.js';
import type { Payload } from '../upload/types.js';
import { deriveResponse } from '../response/create.js';
import { noteReceived } from '../response/final-request.js';
import type { HyperquextResponse, Timings } from '../types.js';
import { upload, type Sending, type UploadListener } from '../upload/pump.js';
import { isTakenOver } from '../upload/recording.js';
import type { Guarded } from './guard.js';
import { resendAfter, type Failure } from './resend.js';
import { HopTimers } from './timers.js';
import { transportOptions } from './transport-options.js';
import { watchBody } from './watch-body.js';

export interface HopListener {
  /** Takes a request that is sure not to be replaced by one on a new socket, in place of `resolve`. */
  committed?(request: ClientRequest): void;
  resolve(response: HyperquextResponse, request: ClientRequest): void;
  /** Also called if the body fails after `resolve`. */
  reject(error: Error): void;
}

/** A hop goes through these in order. A failure takes it from any of them to `over`. */
type State =
  /** There is no response yet. */
  | 'asking'
  /** The head has come, and the listener gets it later in this turn. A failure now shows on the response. */
  | 'answered'
  /** The listener has the response. The body or the upload may still be under way. */
  | 'receiving'
  /** The connection, the timers and the upload have been let go. A whole body can still be read. */
  | 'over';

/** One exchange with a server, through the basequest. It is over when both bodies are, whether or not anyone reads. */
export class Hop implements UploadListener {
  readonly #options: ParsedOptions & Guarded;
  readonly #basequest: Basequest;
  readonly #call: Call;
  readonly #listener: HopListener;
  readonly #startedAt = performance.now();
  readonly #timings: Timings = {};
  #state: State = 'asking';
  #request: ClientRequest | undefined;
  #response: HyperquextResponse | undefined;
  #timers: HopTimers | undefined;
  #sending: Sending | undefined;
  #ownPayload: Payload | undefined;

  constructor(options: ParsedOptions, basequest: Basequest, call: Call, listener: HopListener) {
    this.#options = options;
    this.#basequest = basequest;
    this.#call = call;
    this.#listener = listener;
  }

  get destroyed(): boolean {
    return this.#state === 'over';
  }

  send(): void {
    this.#call.own(this);
    this.#sendWhenKnown();
  }

  /** Waits until the type and the length of the upload are known. */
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

    const reportsUpload = given !== undefined && call.wantsUploadProgress;
    const allowed = options.hopGuard?.check(options) ?? options;
    const request = (options.basequest ?? this.#basequest)(transportOptions(allowed, given, reportsUpload));
    const isCommitted =
      Boolean(this.#listener.committed) && request.reusedSocket === false && !options.keepAlive;
    this.#request = request;
    this.#watch(request, isCommitted);
    if (reportsUpload)
      request.on('uploadProgress', ({ transferred, total }: Progress) => this.uploading(transferred, total));
    call.stream.emit('request', request);
    if (isCommitted) this.#listener.committed!(request);
    if (this.destroyed) return;

    // The `request` event may have linked this call to an outer one, which has the upload.
    const payload = this.#ownPayload ?? call.payloadFor(options, true);
    this.#sending = upload(request, payload, this) ?? undefined;
    if (payload) call.noteUpload(this.#sending?.whole);
  }

  #startTimers(): HopTimers | undefined {
    const { timeout } = this.#options;
    if (!timeout) return undefined;
    return (this.#timers ??= new HopTimers(timeout, (error) => {
      if (error.phase !== 'connect' || !hasSentBytes(this.#request!)) this.#fail(error);
    }));
  }

  #watch(request: ClientRequest, isCommitted: boolean): void {
    const timers = this.#startTimers();
    watchConnection(request, (step) => {
      if (step === 'dns' || step === 'connect' || step === 'tls') this.#timings[step] = this.#elapsed();
      if (!this.destroyed) timers?.reached(step);
    });
    request.on('response', (response: IncomingMessage) =>
      this.#onResponse(response as HyperquextResponse, isCommitted),
    );
    request.on('error', (error: Error) => this.#onError(error));
    request.on('close', () => {
      this.#sending?.stop();
      if (this.#state === 'asking') this.#onError(cutShort());
    });
    if (timers?.watchesIdleness) request.on('downloaded', () => timers.active());
  }

  #onResponse(response: HyperquextResponse, isCommitted: boolean): void {
    const request = this.#request!;
    response.on('error', (error: Error) => {
      // Any other error came from outside, by `destroy`, and is not ours to reword.
      if (error instanceof HyperquextError || error.message === 'aborted') nameRequest(error, this.#options);
      this.destroy(error);
    });
    if (this.destroyed) return void response.destroy();
    this.#state = isCommitted ? 'receiving' : 'answered';
    noteReceived(request, (this.#response = response));
    this.#timers?.responded(response);
    this.#describe(response);
    if (this.#uploadGoesOn(response)) holdConnection(response);
    // Node aborts the request when a loop over its response is left, which is no failure.
    request.on('abort', () => response.destroy());

    const take = isCommitted ? undefined : withEarlyData(request, response);
    afterReading(() => {
      if (this.#state === 'answered') this.#state = 'receiving';
      watchBody(response, () => this.#timers?.active());
      if (take) this.#listener.resolve(take(), request);
      onceReceived(response, () => this.#onReceived(response));
    });
  }

  #describe(response: HyperquextResponse): void {
    const timings = (response.timings = this.#timings);
    timings.firstByte = this.#elapsed();
    response.on('end', () => (timings.total = this.#elapsed()));
    response.request = { ...this.#options };
    if (response.redirected)
      response.request.redirects = [{ statusCode: 'browser', redirectUri: response.url }];
    else response.url = this.#options.href;
  }

  #onReceived(response: HyperquextResponse): void {
    this.#timers?.stopAll();
    // The turn in between lets whoever gets the response look at its socket.
    const endSoon = (): void => afterReading(() => this.#end());
    if (this.#uploadGoesOn(response) && hasArrived(response)) void this.#sending!.whole.then(endSoon);
    else endSoon();
  }

  /** A server that has accepted the request may still be reading it. One that refused is not. */
  #uploadGoesOn({ statusCode }: HyperquextResponse): boolean {
    return Boolean(this.#sending) && statusCode < 300;
  }

  #onError(error: Failure): void {
    const options = this.#options;
    const again =
      this.#state === 'asking' &&
      this.#call.canReplay(options) &&
      resendAfter(error, this.#request!, options);
    if (!again) return this.#fail(error);
    this.#end();
    new Hop(again, this.#basequest, this.#call, this.#listener).send();
  }

  #fail(error: Error): void {
    // Once the response is whole, nothing that befalls the connection can spoil it.
    if (this.#response?.complete) this.#sending?.stop();
    else if (!this.destroyed) this.destroy(nameRequest(error, this.#options));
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
    // The next hop can start before one that was refused is over, and takes an upload that is of no more use here.
    const wasRefused = this.#response && !this.#uploadGoesOn(this.#response);
    if (wasRefused && isTakenOver(error)) this.#sending?.stop();
    else this.#call.stream.destroy(asError(error));
  }

  /** Gives the exchange up, with whatever is unread of its response. */
  destroy(error?: Error): void {
    const state = this.#state;
    if (state === 'over') return;
    this.#end(error);
    if (!this.#response?.readableEnded) this.#response?.destroy(error);
    if (state === 'asking' || (state === 'receiving' && error)) this.#listener.reject(error ?? aborted());
  }

  /** The one way into `over`. */
  #end(error?: Error): void {
    if (this.destroyed) return;
    this.#state = 'over';
    this.#timers?.stopAll();
    this.#sending?.stop();
    this.#ownPayload?.close?.();
    const response = this.#response;
    if (response && hasArrived(response))
      return releaseConnection(this.#request!, response, Boolean(this.#sending));
    // A transport whose connection outlives the request then checks that it is alive.
    if (isDeadline(error)) this.#request?.emit('timedOut');
    response?.destroy(error);
    this.#request?.destroy();
  }

  #elapsed(): number {
    return performance.now() - this.#startedAt;
  }
}

/** A low-level decorator that listens for data starts the flow before the reader is there. This keeps what flows. */
function withEarlyData(request: ClientRequest, response: HyperquextResponse): () => HyperquextResponse {
  let kept = response;
  const keepIfFlowing = (): unknown =>
    response.readableFlowing && (kept = deriveResponse(response, iterate(response)));
  if (!keepIfFlowing() && request.listenerCount('response') > 1) nextTick(keepIfFlowing);
  return () => kept;
}
