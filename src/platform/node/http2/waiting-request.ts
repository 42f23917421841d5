import { AsyncResource } from 'node:async_hooks';
import { BaseRequest, type Written } from '../../transport/base-request.js';
import type { ClientRequest, IncomingMessage, RequestHeaders } from '../../transport/types.js';
import { watchConnection } from '../http1/connection.js';
import { expectLongUpload, isUploading, prepareHead } from '../http1/upload.js';

/** A connection that has been set aside for one request. */
export interface Reservation {
  send(headers: RequestHeaders): ClientRequest;
  release(): void;
  /** Calls back once the server has shown that it speaks the protocol. */
  whenReady?(callback: () => void): void;
}

const FORWARDED = ['information', 'continue', 'drain'];

/** Stands for a request until the handshake has shown which protocol carries it, and then passes everything on. */
export class WaitingRequest extends BaseRequest {
  /** The request that goes out. */
  carrier: ClientRequest | undefined;
  reusedSocket: boolean | undefined;
  writableEnded = false;
  readonly canContinue = true;
  /** Set while it waits for a connection. */
  leaveQueue: (() => void) | undefined;
  /** The handshake runs in the async context of whoever began it. */
  readonly #context = new AsyncResource('hyperquext.http2');
  #reservation: Reservation | undefined;
  #calls: ((carrier: ClientRequest) => unknown)[] = [];
  #hasBody = false;
  #flushes = false;

  grant(reservation: Reservation): void {
    this.leaveQueue = undefined;
    this.#reservation = reservation;
    this.#context.runInAsyncScope(() => this.#sendIfReady());
  }

  override flushHeaders(): void {
    this.#flushes = true;
    this.#freezeHead();
  }

  override write(chunk: Uint8Array | string, written?: Written): boolean {
    if (this.carrier) return this.carrier.write(chunk, written);
    this.#hasBody = true;
    this.#pass((carrier) => carrier.write(chunk, written) && this.emit('drain'));
    this.#freezeHead();
    return false;
  }

  override end(chunk?: Uint8Array | string): void {
    this.writableEnded = true;
    this.#hasBody ||= Boolean(chunk);
    this.#pass((carrier) => carrier.end(chunk));
    this.#freezeHead();
  }

  override setNoDelay(noDelay?: boolean): void {
    this.#pass((carrier) => carrier.setNoDelay(noDelay));
  }

  override setSocketKeepAlive(enable?: boolean, initialDelay?: number): void {
    this.#pass((carrier) => carrier.setSocketKeepAlive(enable, initialDelay));
  }

  override setTimeout(milliseconds: number, listener?: () => void): this {
    if (listener) this.once('timeout', listener);
    this.#pass((carrier) => carrier.setTimeout(milliseconds, () => this.emit('timeout')));
    return this;
  }

  protected override cancel(): void {
    this.leaveQueue?.();
    this.#reservation?.release();
    this.carrier?.destroy();
  }

  #pass(call: (carrier: ClientRequest) => unknown): void {
    if (this.carrier) call(this.carrier);
    else this.#calls.push(call);
  }

  #freezeHead(): void {
    this.headersSent = true;
    this.#sendIfReady();
  }

  #sendIfReady(): void {
    const reservation = this.#reservation;
    if (!reservation || !this.headersSent || this.destroyed) return;
    this.#reservation = undefined;
    try {
      const carrier = (this.carrier = reservation.send(Object.fromEntries(this.fields.values())));
      this.#follow(carrier, reservation);
      if (isUploading(this)) expectLongUpload(carrier);
      if (this.#hasBody || this.#flushes) prepareHead(carrier, this.#flushes);
      for (const call of this.#calls.splice(0)) call(carrier);
    } catch (error) {
      if (!this.carrier) reservation.release();
      this.destroy(error as Error);
    }
  }

  #follow(carrier: ClientRequest, reservation: Reservation): void {
    const onReady = (): boolean => this.#context.runInAsyncScope(() => this.emit('connecting', 'ready'));
    if (reservation.whenReady) reservation.whenReady(onReady);
    else if (carrier.reusedSocket) onReady();
    else watchConnection(carrier, (step) => step !== 'started' && this.emit('connecting', step));
    for (const event of FORWARDED) carrier.on(event, (value: unknown) => this.emit(event, value));
    this.on('timedOut', () => carrier.emit('timedOut'));
    carrier.on('response', (response: IncomingMessage) => this.emit('response', (this.res = response)));
    carrier.on('error', (error: Error) => this.destroyed || this.emit('error', error));
    carrier.on('close', () => {
      if (this.destroyed) return;
      this.destroyed = true;
      this.emit('close');
    });
  }
}
