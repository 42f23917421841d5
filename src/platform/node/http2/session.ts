import http2, { type ClientHttp2Session, type ClientHttp2Stream, type OutgoingHttpHeaders } from 'node:http2';
import type { Socket } from 'node:net';
import { ignore } from '../../error.js';
import { Timer } from '../../util/timers.js';
import { IdleList } from '../connect/idle-list.js';
import { MAX_HEADER_SIZE } from '../connect/options.js';
import { realClock } from '../host.js';
import { watchForSilentEnd } from './watchdog.js';

/** It is topped up when half is used, so it carries over 160 Mbit/s across a round trip of 100 ms. */
const STREAM_WINDOW = 4 * 1024 * 1024;
const SESSION_WINDOW = 32 * 1024 * 1024;
/** In MB. Node's default of 10 refuses new streams beside a few large uploads. */
const SESSION_MEMORY = 1024;
/** The least that one header counts for, by RFC 9113, 6.5.2. */
const HEADER_OVERHEAD = 32;
/** Node resets a stream above its own limit just as a server might, so ours has to be met first. */
const HEAD_MARGIN = 1024 * 1024;
/** Node takes no larger head, and throws at a setting that is far above it. */
const LARGEST_HEAD = 2 ** 24 - 1;
/** How long a server has to close its side of a connection that we have closed. */
const LINGER = 2000;

export interface SessionOwner {
  /** The session has gained room, or can be used no more. */
  onChange: () => void;
  onHttp1Required: () => void;
}

export const idleSessions = new IdleList<Session>((session) => session.close());

/** One HTTP/2 connection, and the count of the requests on it. */
export class Session {
  /** Undefined until the server's settings have come. Meanwhile it carries one request. */
  streamLimit: number | undefined;
  /** From the server's GOAWAY: the last stream that it may have acted on. */
  lastStreamTaken = Infinity;
  goawayCode: number | undefined;
  /** Called at the server's first settings. */
  onReady: (() => void) | undefined;
  readonly requireHttp1: () => void;
  failure: Error | undefined;
  readonly #session: ClientHttp2Session;
  readonly #socket: Socket;
  readonly #isShared: boolean;
  readonly #maxHeaderSize: number;
  readonly #onChange: () => void;
  #users = 0;
  #isRetired = false;
  #awaitsPing = false;

  constructor(
    socket: Socket,
    maxHeaderSize: number | undefined,
    isShared: boolean,
    { onChange, onHttp1Required }: SessionOwner,
  ) {
    this.#socket = socket.setKeepAlive(true, 1000).on('error', ignore);
    this.#isShared = isShared;
    this.#maxHeaderSize = maxHeaderSize && maxHeaderSize > 0 ? maxHeaderSize : MAX_HEADER_SIZE;
    this.#onChange = onChange;
    this.requireHttp1 = onHttp1Required;
    const headLimit = Math.min(Math.ceil(this.#maxHeaderSize) + HEAD_MARGIN, LARGEST_HEAD);
    // Each request names its own authority.
    const session = (this.#session = http2.connect('https://localhost', {
      createConnection: () => socket,
      // Spread, since Node 20's types lack the option.
      ...{ strictFieldWhitespaceValidation: false },
      settings: { enablePush: false, initialWindowSize: STREAM_WINDOW, maxHeaderListSize: headLimit },
      maxHeaderListPairs: Math.ceil(headLimit / HEADER_OVERHEAD),
      maxSendHeaderBlockLength: 2 ** 31 - 1,
      maxSessionMemory: SESSION_MEMORY,
    }));
    session.on('error', (error: Error) => (this.failure = error));
    session.once('connect', () => session.destroyed || session.setLocalWindowSize(SESSION_WINDOW));
    session.on('remoteSettings', ({ maxConcurrentStreams = Infinity }) => {
      this.streamLimit = Math.max(1, maxConcurrentStreams);
      this.onReady?.();
      this.onReady = undefined;
      // Node would queue a request until the limit is raised, which may be never.
      if (maxConcurrentStreams === 0) this.drain();
      else onChange();
    });
    session.on('goaway', (code, lastStreamId) => {
      this.lastStreamTaken = lastStreamId;
      this.goawayCode = code;
      if (code === http2.constants.NGHTTP2_HTTP_1_1_REQUIRED) onHttp1Required();
      this.#retire();
    });
    session.on('close', () => this.#retire());
    watchForSilentEnd(session, socket, () => this.#users > 0);
  }

  get isUsable(): boolean {
    return !this.#isRetired && !this.#session.closed && !this.#session.destroyed;
  }

  get isHealthy(): boolean {
    return this.isUsable && !this.#awaitsPing;
  }

  get hasRoom(): boolean {
    return this.isHealthy && this.#users < (this.streamLimit ?? 1);
  }

  /** Whether the connection is gone, and not just one of its streams. */
  get isLost(): boolean {
    return this.#session.destroyed || this.#socket.destroyed;
  }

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
    if (!this.isUsable) return undefined;
    // A GET ends at once by default, and Node 20 is slow to fill in any options that it is given.
    const isDefault = endStream && headers[':method'] === 'GET';
    return this.#session.request(headers, isDefault ? undefined : { endStream });
  }

  /** For a connection that may be dead or closing. It gets no more requests until it answers a ping. */
  checkAlive(): void {
    if (this.#awaitsPing || !this.isUsable) return;
    this.#awaitsPing = true;
    this.#session.ping((error) => {
      this.#awaitsPing = Boolean(error);
      this.#onChange();
    });
  }

  /** Takes no more requests, and closes after the last. */
  drain(): void {
    if (this.#users) this.#retire();
    else this.close();
  }

  close(): void {
    this.#isRetired = true;
    idleSessions.delete(this);
    // Its GOAWAY may never get out to a peer that is gone, which must not hold the process.
    const socket = this.#socket.unref();
    // Destroying it now would answer the server's next frame with a reset, which can drop the end of an upload.
    this.#session.close();
    const timer = new Timer(LINGER, () => socket.destroy(), realClock).unref();
    socket.once('close', () => timer.stop());
    this.#onChange();
  }

  #retire(): void {
    this.#isRetired = true;
    idleSessions.delete(this);
    this.#onChange();
  }
}
