import type { Socket } from 'node:net';
import { Timer } from '../../util/timers.js';
import { realClock } from '../host.js';
import { IdleList, Idler, MAX_IDLE_CONNECTIONS } from '../connect/idle-list.js';

const LONGEST_REST = 30_000;
/** As in Node's Agent, a socket is given up this long before the server says that it will close it. */
const SAFETY_MARGIN = 1000;
/** Sockets that are due this close together are closed in one sweep. */
const SWEEP_WIDTH = 100;

class Rest extends Idler<Rest> {
  readonly socket: Socket;
  /** How long the server's last response lets it be idle. */
  allowed = LONGEST_REST;
  until = Infinity;

  constructor(socket: Socket) {
    super();
    this.socket = socket;
  }
}

/** Decides how long the sockets in our agents' pools may wait. One timer serves them all. */
export class IdleSockets {
  readonly #rests = new WeakMap<Socket, Rest>();
  readonly #idle = new IdleList<Rest>();
  #nextSweep = Infinity;
  #timer: Timer | undefined;

  /** Takes note of the Keep-Alive header in the text of a response head. */
  hear(socket: Socket, head: string): void {
    const seconds = /\nkeep-alive:[^\n]*?\btimeout *= *"?(\d+)/i.exec(head)?.[1];
    this.#restOf(socket).allowed = seconds ? Number(seconds) * 1000 - SAFETY_MARGIN : LONGEST_REST;
  }

  /** False if the socket is not worth keeping. */
  add(socket: Socket): boolean {
    const rest = this.#restOf(socket);
    if (rest.allowed <= 0 || socket.readableLength) return false;
    if (this.#idle.size >= MAX_IDLE_CONNECTIONS) this.#retire(this.#idle.oldest!);
    socket.unref();
    this.#idle.add(rest);
    rest.until = realClock.performance.now() + Math.min(rest.allowed, LONGEST_REST);
    if (rest.until < this.#nextSweep) this.#sweepAt(rest.until);
    return true;
  }

  remove(socket: Socket): void {
    this.#idle.delete(this.#restOf(socket));
  }

  /** Called before a request is made, since a busy event loop holds the timer up. */
  retireOverdue(): void {
    if (this.#idle.size && realClock.performance.now() >= this.#nextSweep) this.#sweep();
  }

  #restOf(socket: Socket): Rest {
    return this.#rests.get(socket) ?? this.#adopt(socket);
  }

  #adopt(socket: Socket): Rest {
    const rest = new Rest(socket);
    this.#rests.set(socket, rest);
    // Bytes that come unasked would be taken for the next response.
    const retireIfIdle = (): unknown => rest.isIdle && this.#retire(rest);
    socket.prependListener('data', retireIfIdle).on('end', retireIfIdle);
    socket.on('close', () => this.#idle.delete(rest)).setKeepAlive(true, 1000);
    return rest;
  }

  #retire(rest: Rest): void {
    this.#idle.delete(rest);
    // Without the event, the agent would list it until it has closed.
    rest.socket.destroy().emit('agentRemove');
  }

  #sweep(): void {
    const due = realClock.performance.now() + SWEEP_WIDTH;
    let next = Infinity;
    for (const rest of this.#idle.members()) {
      if (rest.until <= due) this.#retire(rest);
      else next = Math.min(next, rest.until);
    }
    this.#sweepAt(next);
  }

  #sweepAt(time: number): void {
    this.#nextSweep = time;
    this.#timer?.stop();
    if (time < Infinity)
      this.#timer = new Timer(
        Math.max(0, time - realClock.performance.now()),
        () => this.#sweep(),
        realClock,
      ).unref();
  }
}
