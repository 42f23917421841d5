import http2, { type ClientHttp2Session, type ClientHttp2Stream, type OutgoingHttpHeaders } from 'node:http2';
import type { Socket } from 'node:net';
import { IdleList } from '../connect/idle-list.js';
import { MAX_HEADER_SIZE } from '../connect/options.js';

/** It is topped up when half is used, so it carries over 160 Mbit/s across a round trip of 100 ms. */
const STREAM_WINDOW = 4 * 1024 * 1024;
const SESSION_WINDOW = 32 * 1024 * 1024;
/** In MB. Node's default of 10 refuses new streams beside a few large uploads. */
const SESSION_MEMORY = 1024;
/** The least that one header counts for, by RFC 9113, 6.5.2. */
const HEADER_OVERHEAD = 32;

export const idleSessions = new IdleList<Session>((session) => session.close());

/** One HTTP/2 connection, and the count of the requests on it. */
export class Session {
  /** Undefined until the server's settings have come. Meanwhile it carries one request. */
  streamLimit: number | undefined;
  /** From the server's GOAWAY: the last stream that it may have acted on. */
  lastStreamTaken = Infinity;
  failure: Error | undefined;
  readonly #session: ClientHttp2Session;
  readonly #socket: Socket;
  readonly #isShared: boolean;
  readonly #maxHeaderSize: number;
  readonly #onChange: () => void;
  #users = 0;
  #isRetired = false;
  #awaitsPing = false;

  /** `onChange` is called when it has gained room, or can be used no more. */
  constructor(socket: Socket, maxHeaderSize = MAX_HEADER_SIZE, isShared: boolean, onChange: () => void) {
    this.#socket = socket.setKeepAlive(true, 1000);
    this.#isShared = isShared;
    this.#maxHeaderSize = maxHeaderSize;
    this.#onChange = onChange;
    // Each request names its own authority.
    const session = (this.#session = http2.connect('https://localhost', {
      createConnection: () => socket,
      settings: { enablePush: false, initialWindowSize: STREAM_WINDOW, maxHeaderListSize: maxHeaderSize },
      maxHeaderListPairs: Math.ceil(maxHeaderSize / HEADER_OVERHEAD),
      maxSendHeaderBlockLength: 2 ** 31 - 1,
      maxSessionMemory: SESSION_MEMORY,
    }));
    session.once('connect', () => session.destroyed || session.setLocalWindowSize(SESSION_WINDOW));
    session.on('remoteSettings', ({ maxConcurrentStreams = Infinity }) => {
      this.streamLimit = Math.max(1, maxConcurrentStreams);
      onChange();
    });
    session.on('goaway', (_code, lastStreamId) => {
      this.lastStreamTaken = lastStreamId;
      this.#retire();
    });
    session.on('error', (error: Error) => (this.failure = error));
    session.on('close', () => this.#retire());
  }

  get isUsable(): boolean {
    return !this.#isRetired && !this.#session.closed && !this.#session.destroyed;
  }

  get hasRoom(): boolean {
    return this.isUsable && !this.#awaitsPing && this.#users < (this.streamLimit ?? 1);
  }

  /** Whether the connection is gone, and not just one of its streams. */
  get isLost(): boolean {
    return this.#session.destroyed || this.#socket.destroyed;
  }

  /** Node applies the limit only to the streams that are opened after the server has acknowledged it. */
  allowsHead(raw: string[]): boolean {
    let size = (raw.length / 2) * HEADER_OVERHEAD;
    for (const text of raw) size += text.length;
    return size <= this.#maxHeaderSize;
  }

  reserve(): void {
    if (this.#users++) return;
    idleSessions.delete(this);
    this.#session.ref();
  }

  release(): void {
    if (--this.#users === 0) {
      if (!this.#isShared || !this.isUsable) return this.close();
      this.#session.unref();
      idleSessions.add(this);
    }
    this.#onChange();
  }

  /** Undefined if the session has been closed since the room was reserved. */
  open(headers: OutgoingHttpHeaders, endStream: boolean): ClientHttp2Stream | undefined {
    return this.isUsable ? this.#session.request(headers, { endStream }) : undefined;
  }

  /** A request has timed out, perhaps since the connection is dead. It gets no more until it answers a ping. */
  checkAlive(): void {
    if (this.#awaitsPing || !this.isUsable) return;
    this.#awaitsPing = true;
    this.#session.ping((error) => {
      this.#awaitsPing = Boolean(error);
      this.#onChange();
    });
  }

  close(): void {
    this.#isRetired = true;
    idleSessions.delete(this);
    // Its GOAWAY may never get out to a peer that is gone, which must not hold the process.
    this.#socket.unref();
    this.#session.destroy();
    this.#onChange();
  }

  #retire(): void {
    this.#isRetired = true;
    idleSessions.delete(this);
    this.#onChange();
  }
}
