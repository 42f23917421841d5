// A pool of undici Clients, one HTTP/1.1 connection each. undici's own Agent can neither take TLS options
// for one request nor give up a connection that is still being made.
import type { Socket } from 'node:net';
import type { Client } from 'undici';
import type { OnStep } from '../connect/steps.js';
import { connectFully, serverNameFor, type Endpoint } from '../connect/connect.js';
import { IdleList } from '../connect/idle-list.js';
import { connectionKey, MAX_HEADER_SIZE, type ConnectionOptions, type Dialling } from '../connect/options.js';
import { outlastHangUp } from '../http1/upload.js';
import { load } from '../load.js';

export interface Destination {
  origin: string;
  /** The caller's Host header, which names the server in TLS. */
  host: string | undefined;
  options: ConnectionOptions | undefined;
  keepAlive: boolean;
  maxHeaderSize: number | undefined;
  spare: ConnectionOptions['spare'];
}

export class Pool {
  readonly #byKey = new Map<string, Connection[]>();
  readonly #idle = new IdleList<Connection>((connection) => {
    this.withdraw(connection);
    void connection.client.close();
  });

  acquire(destination: Destination): Connection {
    const { origin, options, keepAlive, host, maxHeaderSize } = destination;
    const key = `${origin} ${host} ${maxHeaderSize} ${connectionKey(options, origin.startsWith('https:'))}`;
    const idle = keepAlive ? this.#byKey.get(key) : undefined;
    for (let connection; (connection = idle?.pop());) {
      this.#idle.delete(connection);
      if (connection.isOpen) return connection;
    }
    return new Connection(destination, keepAlive ? this : undefined, key);
  }

  /** undici closes an idle connection by itself, so only their number is limited here. */
  keepIdle(connection: Connection): void {
    const others = this.#byKey.get(connection.key);
    if (others) others.push(connection);
    else this.#byKey.set(connection.key, [connection]);
    this.#idle.add(connection, Infinity);
  }

  withdraw(connection: Connection): void {
    this.#idle.delete(connection);
    const others = this.#byKey.get(connection.key)?.filter((other) => other !== connection);
    if (others?.length) this.#byKey.set(connection.key, others);
    else this.#byKey.delete(connection.key);
  }
}

export class Connection {
  readonly client: Client;
  readonly key: string;
  socket: Socket | undefined;
  onStep: OnStep | undefined;
  readonly #pool: Pool | undefined;
  readonly #dialling: Dialling = { onStep: (step) => this.onStep?.(step) };

  constructor(
    { origin, host, options = {}, maxHeaderSize = MAX_HEADER_SIZE, spare }: Destination,
    pool: Pool | undefined,
    key: string,
  ) {
    this.key = key;
    this.#pool = pool;
    this.client = new (load('undici').Client)(origin, {
      allowH2: false,
      headersTimeout: 0,
      bodyTimeout: 0,
      maxHeaderSize,
      connect: ({ hostname, port, protocol }, connected) => {
        const secure = protocol === 'https:';
        const endpoint: Endpoint & { highWaterMark: number } = {
          highWaterMark: 64 * 1024,
          ...options,
          host: hostname,
          port: Number(port) || (secure ? 443 : 80),
          path: options.socketPath,
          keepAlive: true,
          spare,
          ...(secure && {
            servername: options.servername ?? serverNameFor(host, hostname),
            ALPNProtocols: ['http/1.1'],
          }),
        };
        this.socket = undefined;
        connectFully(endpoint, secure, this.#dialling).then(
          (socket) => connected(null, this.#adopt(socket)),
          (error: Error) => connected(error, null),
        );
      },
    });
  }

  get isOpen(): boolean {
    return Boolean(this.socket?.writable);
  }

  /** `whole` says that the exchange ran to its end. */
  release(whole: boolean): void {
    if (whole && this.#pool && this.isOpen) return this.#pool.keepIdle(this);
    // undici is still inside the response that it has just finished.
    if (whole) return void this.client.close();
    this.#dialling.cancel?.();
    // The error has no code, since undici takes ECONNRESET for the end of a body and then fails an assertion.
    this.socket?.destroy(new Error('the request was destroyed'));
    void this.client.destroy();
  }

  #adopt(socket: Socket): Socket {
    this.onStep = undefined;
    outlastHangUp(socket);
    return (this.socket = socket.on('close', () => this.#pool?.withdraw(this)));
  }
}
