// The HTTP/2 sessions of the process, and the handshakes that find out whether a server speaks it.
import type { Socket } from 'node:net';
import { copyOfError } from '../../error.js';
import { originOf } from '../../transport/base-request.js';
import type { Basequest, ClientRequest, IncomingMessage, RequestHeaders } from '../../transport/types.js';
import { Timer } from '../../util/timers.js';
import { connectFully, serverNameFor, type Endpoint } from '../connect/connect.js';
import {
  connectionKey,
  connectionOptions,
  type ConnectionOptions,
  type Dialling,
} from '../connect/options.js';
import { realClock } from '../host.js';
import { offeringHttp1, rememberHttp1, wantsHttp1 } from './http1-servers.js';
import { idleSessions, Session } from './session.js';
import { StreamRequest } from './stream-request.js';
import type { Reservation, WaitingRequest } from './waiting-request.js';

/** How long a server that has turned an extra connection down is not asked for another. */
const DIAL_PAUSE = 1000;

const pools = new Map<string, Pool>();

interface Waiter {
  request: WaitingRequest;
  options: ConnectionOptions;
  sendHttp1: Basequest;
}

/** Undefined if the request has to wait for a handshake. */
export function requestIfKnown(
  options: ConnectionOptions,
  onResponse: ((response: IncomingMessage) => void) | undefined,
  sendHttp1: Basequest,
): ClientRequest | undefined {
  const key = keyOf(options);
  idleSessions.closeOverdue();
  const session = options.keepAlive === false ? undefined : pools.get(key)?.withRoom();
  if (session) return new StreamRequest(session, options, onResponse);
  return wantsHttp1(key) ? offeringHttp1(key, sendHttp1)(options, onResponse) : undefined;
}

export function connectFor(request: WaitingRequest, options: ConnectionOptions, sendHttp1: Basequest): void {
  if (request.destroyed) return;
  const key = keyOf(options);
  const isShared = options.keepAlive !== false;
  const pool = (isShared && pools.get(key)) || new Pool(key, options, isShared);
  if (isShared) pools.set(key, pool);
  pool.wait({ request, options, sendHttp1: offeringHttp1(key, sendHttp1) });
}

function serverNameOf({ servername, headers, hostname, host }: ConnectionOptions): string {
  const name = Object.keys(headers ?? {}).find((key) => key.toLowerCase() === 'host');
  return servername ?? serverNameFor(name && String(headers![name]), hostname || host || 'localhost');
}

/** Equal for requests that may share a session. */
function keyOf(options: ConnectionOptions): string {
  return `${originOf(options)} ${serverNameOf(options)} ${options.maxHeaderSize} ${connectionKey(connectionOptions(options), true)}`;
}

/** The sessions to one server, and the requests that wait for room on one. A handshake belongs to none of them. */
class Pool {
  readonly #key: string;
  readonly #endpoint: Endpoint;
  readonly #isShared: boolean;
  readonly #sessions = new Set<Session>();
  readonly #handshakes = new Set<Dialling>();
  readonly #waiters = new Set<Waiter>();
  /** How many streams the server last allowed on one session. */
  #streamLimit = Infinity;
  #isGranting = false;
  #dialPause: Timer | undefined;

  constructor(key: string, options: ConnectionOptions, isShared: boolean) {
    this.#key = key;
    this.#isShared = isShared;
    this.#endpoint = {
      ...connectionOptions(options),
      host: options.hostname || options.host || 'localhost',
      port: Number(options.port) || 443,
      path: options.socketPath,
      servername: serverNameOf(options),
      maxHeaderSize: options.maxHeaderSize,
      ALPNProtocols: ['h2', 'http/1.1'],
    };
  }

  withRoom(): Session | undefined {
    for (const session of this.#sessions) if (session.hasRoom) return session;
    return undefined;
  }

  wait(waiter: Waiter): void {
    this.#waiters.add(waiter);
    waiter.request.leaveQueue = () => {
      this.#waiters.delete(waiter);
      this.#update();
    };
    this.#update();
  }

  /** Gives waiters the room that there is, and starts or gives up handshakes to suit the rest. */
  #update(): void {
    // A request that is granted room reports a change, and thousands of them would overflow the stack.
    if (this.#isGranting) return;
    this.#grantRoom();
    let coming = this.#handshakes.size;
    for (const session of this.#sessions) {
      if (!session.isUsable) this.#sessions.delete(session);
      else if (session.streamLimit) this.#streamLimit = session.streamLimit;
      else coming++;
    }
    if (!this.#waiters.size) {
      for (const handshake of this.#handshakes) handshake.cancel?.();
      this.#handshakes.clear();
      if (!this.#sessions.size && pools.get(this.#key) === this) pools.delete(this.#key);
      return;
    }
    if (this.#dialPause && this.#expectsRoom()) return;
    const wanted = Math.max(1, Math.ceil(this.#waiters.size / this.#streamLimit));
    for (; coming < wanted; coming++) void this.#shakeHands();
  }

  #expectsRoom(): boolean {
    return this.#handshakes.size > 0 || [...this.#sessions].some((session) => session.isHealthy);
  }

  #grantRoom(): void {
    this.#isGranting = true;
    try {
      for (const waiter of this.#waiters) {
        const session = this.withRoom();
        if (!session) break;
        this.#waiters.delete(waiter);
        waiter.request.grant(streamOn(session, waiter.options));
      }
    } finally {
      this.#isGranting = false;
    }
  }

  async #shakeHands(): Promise<void> {
    const handshake: Dialling = {
      onStep: (step) => this.#waiters.forEach(({ request }) => request.emit('connecting', step)),
    };
    this.#handshakes.add(handshake);
    try {
      const socket = await connectFully(this.#endpoint, true, handshake);
      if (!this.#handshakes.has(handshake)) socket.destroy();
      else if ('alpnProtocol' in socket && socket.alpnProtocol === 'h2')
        this.#sessions.add(
          new Session(socket, this.#endpoint.maxHeaderSize, this.#isShared, {
            onChange: () => this.#update(),
            onHttp1Required: () => this.#leaveHttp2(),
          }),
        );
      else this.#fallBack([socket]);
    } catch (error) {
      if (this.#handshakes.delete(handshake)) this.#onHandshakeFailed(error as Error);
    }
    this.#handshakes.delete(handshake);
    this.#update();
  }

  #onHandshakeFailed(error: Error): void {
    if (this.#expectsRoom()) this.#pauseDialling();
    // Each error is reworded to name its own request.
    else for (const { request } of this.#takeWaiters()) request.destroy(copyOfError(error));
  }

  #pauseDialling(): void {
    const resume = (): void => {
      this.#dialPause = undefined;
      this.#update();
    };
    this.#dialPause ??= new Timer(DIAL_PAUSE, resume, realClock).unref();
  }

  #leaveHttp2(): void {
    this.#fallBack([]);
    for (const session of [...this.#sessions]) session.drain();
  }

  /** The first waiter gets the spare socket, and the others their own. */
  #fallBack(spare: Socket[]): void {
    rememberHttp1(this.#key);
    const waiters = this.#takeWaiters();
    waiters.forEach((waiter, index) => waiter.request.grant(byHttp1(waiter, index ? [] : spare)));
  }

  #takeWaiters(): Waiter[] {
    const waiters = [...this.#waiters];
    this.#waiters.clear();
    for (const { request } of waiters) request.leaveQueue = undefined;
    return waiters;
  }
}

function withHead(options: ConnectionOptions, headers: RequestHeaders): ConnectionOptions {
  // The headers hold the login, unless a listener has removed it.
  return { ...options, headers, auth: undefined };
}

function streamOn(session: Session, options: ConnectionOptions): Reservation {
  session.reserve();
  return {
    release: () => session.release(),
    whenReady(callback) {
      if (session.streamLimit) callback();
      else session.onReady = callback;
    },
    send(headers) {
      const request = new StreamRequest(session, withHead(options, headers));
      session.release();
      return request;
    },
  };
}

function byHttp1({ options, sendHttp1 }: Waiter, spare: Socket[]): Reservation {
  const release = (): void => void spare.pop()?.destroy();
  return {
    release,
    // The transport may have an idle socket, and leave the spare one.
    send: (headers) =>
      sendHttp1({ ...withHead(options, headers), spare } as ConnectionOptions).once('close', release),
  };
}
