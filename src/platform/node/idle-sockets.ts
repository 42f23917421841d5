import type { Socket } from 'node:net';

/** How many idle connections a pool keeps, over all origins. */
export const MAX_IDLE_CONNECTIONS = 256;

const LONGEST_REST = 30_000;
/** As in Node's Agent, a socket is given up this long before the server says that it will close it. */
const SAFETY_MARGIN = 1000;
/** Sockets that are due this close together are closed in one sweep. */
const SWEEP_WIDTH = 100;

interface Rest {
  /** How long the server's last response lets it be idle. */
  allowed: number;

  until: number;
}

/** Decides how long the sockets in our agents' pools may wait. One timer serves them all. */
export class IdleSockets {
  readonly #rests = new WeakMap<Socket, Rest>();
  /** Longest idle first. */
  readonly #idle = new Set<Socket>();
  #nextSweep = Infinity;
  #timer: NodeJS.Timeout | undefined;

  /** Takes note of the Keep-Alive header in the text of a response head. */
  hear(socket: Socket, head: string): void {
    const seconds = /\nkeep-alive:[^\n]*?\btimeout *= *"?(\d+)/i.exec(head)?.[1];
    this.#restOf(socket).allowed = seconds ? Number(seconds) * 1000 - SAFETY_MARGIN : LONGEST_REST;
  }

  /** False if the socket is not worth keeping. */
  add(socket: Socket): boolean {
    const rest = this.#restOf(socket);
    if (rest.allowed <= 0 || socket.readableLength) return false;
    if (this.#idle.size >= MAX_IDLE_CONNECTIONS) this.#retire(this.#idle.values().next().value!);
    this.#idle.add(socket.unref());
    rest.until = performance.now() + Math.min(rest.allowed, LONGEST_REST);
    if (rest.until < this.#nextSweep) this.#sweepAt(rest.until);
    return true;
  }

  remove(socket: Socket): void {
    this.#idle.delete(socket);
  }

  /** Called before a request is made, since a busy event loop holds the timer up. */
  retireOverdue(): void {
    if (this.#idle.size && performance.now() >= this.#nextSweep) this.#sweep();
  }

  #restOf(socket: Socket): Rest {
    let rest = this.#rests.get(socket);
    if (rest) return rest;
    this.#rests.set(socket, (rest = { allowed: LONGEST_REST, until: Infinity }));
    // Bytes that come unasked would be taken for the next response.
    const retireIfIdle = (): unknown => this.#idle.has(socket) && this.#retire(socket);
    socket.prependListener('data', retireIfIdle).on('end', retireIfIdle);
    socket.on('close', () => this.remove(socket)).setKeepAlive(true, 1000);
    return rest;
  }

  #retire(socket: Socket): void {
    this.remove(socket);
    // Without the event, the agent would list it until it has closed.
    socket.destroy().emit('agentRemove');
  }

  #sweep(): void {
    const due = performance.now() + SWEEP_WIDTH;
    let next = Infinity;
    for (const socket of this.#idle) {
      const { until } = this.#restOf(socket);
      if (until <= due) this.#retire(socket);
      else next = Math.min(next, until);
    }
    this.#sweepAt(next);
  }

  #sweepAt(time: number): void {
    this.#nextSweep = time;
    clearTimeout(this.#timer);
    if (time < Infinity) this.#timer = setTimeout(() => this.#sweep(), time - performance.now()).unref();
  }
}
