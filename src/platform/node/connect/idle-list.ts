import { Timer } from '../../util/timers.js';
import { realClock } from '../host.js';

/** Of one pool, over all origins. */
const MAX_IDLE_CONNECTIONS = 256;
export const LONGEST_IDLE_TIME = 30_000;
/** Connections that are due this close together are closed in one sweep. */
const SWEEP_WIDTH = 100;

/** A pool's idle connections. It closes those that have waited too long or are too many, with one timer for all. */
export class IdleList<Connection> {
  /** When each is due to be closed, longest idle first. */
  readonly #deadlines = new Map<Connection, number>();
  readonly #close: (connection: Connection) => void;
  #nextSweep = Infinity;
  #timer: Timer | undefined;

  constructor(close: (connection: Connection) => void) {
    this.#close = close;
  }

  add(connection: Connection, idleTime = LONGEST_IDLE_TIME): void {
    if (this.#deadlines.size >= MAX_IDLE_CONNECTIONS) this.closeIfIdle(this.#deadlines.keys().next().value!);
    const deadline = realClock.performance.now() + idleTime;
    this.#deadlines.set(connection, deadline);
    if (deadline < this.#nextSweep) this.#sweepAt(deadline);
  }

  delete(connection: Connection): void {
    this.#deadlines.delete(connection);
  }

  closeIfIdle(connection: Connection): void {
    if (this.#deadlines.delete(connection)) this.#close(connection);
  }

  /** Call it before taking a connection from the pool, since a busy event loop holds the timer up. */
  closeOverdue(): void {
    if (this.#deadlines.size && realClock.performance.now() >= this.#nextSweep) this.#sweep();
  }

  #sweep(): void {
    const due = realClock.performance.now() + SWEEP_WIDTH;
    for (const [connection, deadline] of this.#deadlines) if (deadline <= due) this.closeIfIdle(connection);
    this.#sweepAt(Math.min(...this.#deadlines.values()));
  }

  #sweepAt(time: number): void {
    this.#nextSweep = time;
    this.#timer?.stop();
    const delay = Math.max(0, time - realClock.performance.now());
    if (time < Infinity) this.#timer = new Timer(delay, () => this.#sweep(), realClock).unref();
  }
}
