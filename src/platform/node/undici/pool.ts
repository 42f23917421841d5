// A pool of undici Clients, one connection each. undici's own Agent can neither take TLS options
// for one request nor give up a connection that is still being made.
import net from 'node:net';
import type { Client } from 'undici';
import { cutShort } from '../../error.js';
import type { ConnectionStep } from '../../interface.js';
import { isThenable } from '../../util/thenable.js';
import { connectionKey, MAX_HEADER_SIZE, type ConnectionOptions, type Tunnel } from '../connect/options.js';
import { watchSocket } from '../connect/steps.js';
import type { Dialling } from '../connect/race.js';
import { IdleList } from '../connect/idle-list.js';
import { load } from '../load.js';
import { outlastHangUp } from '../http1/upload.js';
import { connect, type Endpoint as Address } from '../connect/connect.js';

/** Streams on one HTTP/2 connection. RFC 9113 advises servers to allow at least this many. */
const STREAMS = 100;

export interface Endpoint {
  origin: string;
  /** The caller's Host header, which names the server in TLS. */
  host: string | undefined;
  options: ConnectionOptions | undefined;
  keepAlive: boolean;
  maxHeaderSize: number | undefined;
  /** undici makes any other request wait until its HTTP/2 connection is idle. */
  shareable: boolean;
}

export class Pool {
  readonly #http2: boolean;
  /** The connections that have room for a request. */
  readonly #available = new Map<string, Connection[]>();

  /** Those that have no request at all. */
  readonly #idle = new IdleList<Connection>((connection) => {
    this.withdraw(connection);
    void connection.client.close();
  });

  constructor(http2: boolean) {
    this.#http2 = http2;
  }

  acquire(endpoint: Endpoint): Connection {
    const { origin, options, keepAlive, host, maxHeaderSize, shareable } = endpoint;
    let key = this.#http2 && shareable ? `shared ${origin}` : origin;
    const secure = origin.startsWith('https:');
    if (secure || options || host || maxHeaderSize)
      key += ` ${host} ${maxHeaderSize} ${connectionKey(options, secure)}`;
    const available = keepAlive ? this.#available.get(key) : undefined;
    while (available?.length) {
      const connection = available.at(-1)!;
      if (!connection.isOpen || ++connection.users === connection.capacity) available.pop();
      this.#idle.delete(connection);
      if (connection.isOpen) return connection;
    }
    return new Connection(endpoint, this.#http2, keepAlive ? this : undefined, key);
  }

  offer(connection: Connection): void {
    const available = this.#available.get(connection.key);
    if (available) available.push(connection);
    else this.#available.set(connection.key, [connection]);
  }

  /** undici closes an idle connection by itself, so only their number is limited here. */
  keepIdle(connection: Connection): void {
    this.#idle.add(connection, Infinity);
  }

  withdraw(connection: Connection): void {
    this.#idle.delete(connection);
    const others = this.#available.get(connection.key)?.filter((other) => other !== connection);
    if (others?.length) this.#available.set(connection.key, others);
    else this.#available.delete(connection.key);
  }
}

export class Connection {
  readonly client: Client;
  readonly key: string;
  users = 1;
  capacity = 1;
  httpVersion = '1.1';
  socket: net.Socket | undefined;
  onStep: ((step: ConnectionStep) => void) | undefined;
  readonly #pool: Pool | undefined;
  readonly #tunnel: Tunnel | undefined;
  readonly #streams: number;
  readonly #dialling: Dialling = { onStep: (step) => this.onStep?.(step) };
  #ready = false;

  constructor(
    { origin, options = {}, maxHeaderSize = MAX_HEADER_SIZE, shareable }: Endpoint,
    http2: boolean,
    pool: Pool | undefined,
    key: string,
  ) {
    this.key = key;
    this.#pool = pool;
    this.#streams = shareable ? STREAMS : 1;
    this.#tunnel = options.tunnel;
    this.client = new (load('undici').Client)(origin, {
      allowH2: http2,
      headersTimeout: 0,
      bodyTimeout: 0,
      maxHeaderSize,
      connect: ({ hostname, port, protocol, servername }, connected) => {
        const secure = protocol === 'https:';
        const endpoint = {
          ...options,
          host: hostname,
          port: Number(port) || (secure ? 443 : 80),
          path: options.socketPath,
          keepAlive: true,
        };
        const tls = secure
          ? {
              servername: options.servername ?? servername ?? (net.isIP(hostname) ? undefined : hostname),
              ALPNProtocols: http2 ? ['h2', 'http/1.1'] : ['http/1.1'],
            }
          : undefined;
        this.#connect({ highWaterMark: 64 * 1024, ...endpoint, ...tls } as Address, secure).then(
          (socket) => connected(null, socket),
          (error: Error) => connected(error, null),
        );
      },
    });
  }

  get isOpen(): boolean {
    return this.#ready && this.socket!.writable;
  }

  /** `whole` says that the exchange ran to its end. */
  release(whole: boolean): void {
    const wasFull = this.users-- === this.capacity;
    if (this.#pool && this.isOpen && (whole || this.capacity > 1)) {
      if (wasFull) this.#pool.offer(this);
      if (!this.users) this.#pool.keepIdle(this);
    } else if (!this.users) {
      (this.#tunnel ?? this.#dialling).cancel?.();
      // undici is still inside the response that it has just finished.
      if (whole) return void this.client.close();
      // The socket goes first, or HTTP/2 would end a cut upload as if it were whole.
      // Without an error on the socket, undici's HTTP/2 session throws as it closes.
      // It has no code, since undici takes ECONNRESET for the end of a body and then fails an assertion.
      this.socket?.destroy(new Error('the request was destroyed'));
      void this.client.destroy();
    }
  }

  async #connect(address: Address, secure: boolean): Promise<net.Socket> {
    this.#ready = false;
    const opening = connect(address, secure, this.#dialling);
    const socket = (this.socket = isThenable(opening) ? await opening : opening);
    outlastHangUp(socket.setNoDelay(address.noDelay !== false));
    await new Promise<void>((resolve, reject) => {
      socket.on('error', reject).on('close', () => {
        this.#pool?.withdraw(this);
        reject(cutShort());
      });
      watchSocket(socket, (step) => (step === 'ready' ? resolve() : this.onStep?.(step)));
    });
    this.#ready = true;
    this.onStep = undefined;
    this.httpVersion = (socket as { alpnProtocol?: string }).alpnProtocol === 'h2' ? '2.0' : '1.1';
    this.client.pipelining = this.capacity = this.httpVersion === '2.0' ? this.#streams : 1;
    if (this.users < this.capacity) this.#pool?.offer(this);
    return socket;
  }
}
