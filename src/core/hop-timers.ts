import { Timer } from '../platform/timers.js';
import type { IncomingMessage } from '../platform/types.js';
import { timedOut } from './errors.js';
import type { Timeouts } from './options.js';

type Phase = 'connect' | 'response' | 'idle';

/** The timeouts that apply to each hop on its own. */
export class HopTimers {
  readonly #limits: Timeouts;
  readonly #fail: (error: Error) => void;
  readonly #timers: Partial<Record<Phase, Timer>> = {};
  #response: IncomingMessage | undefined;

  constructor(timeout: number | Timeouts, fail: (error: Error) => void) {
    this.#limits = typeof timeout === 'number' ? { idle: timeout } : timeout;
    this.#fail = fail;
    this.start('idle');
  }

  get watchesIdleness(): boolean {
    return Boolean(this.#limits.idle);
  }

  start(phase: Phase): void {
    const limit = this.#limits[phase];
    if (!limit || this.#response) return;
    this.#timers[phase] = new Timer(limit, () => {
      const response = this.#response;
      // With a full buffer it is the reader that holds things up. Its next read restarts the wait.
      if (response && (response.complete || response.readableLength >= response.readableHighWaterMark))
        return;
      this.#fail(timedOut(phase, limit));
    });
  }

  stop(phase: Phase): void {
    this.#timers[phase]?.stop();
  }

  stopAll(): void {
    for (const phase in this.#timers) this.stop(phase as Phase);
  }

  active(): void {
    this.#timers.idle?.refresh();
  }

  responded(response: IncomingMessage): void {
    this.#response = response;
    this.stop('connect');
    this.stop('response');
    const { idle } = this.#timers;
    if (!idle) return;
    idle.refresh();
    // A `data` listener would not hear of bytes that arrive unread.
    const { push, _read: read } = response;
    response.push = (chunk: unknown, encoding) => {
      if (chunk === null) idle.stop();
      else idle.refresh();
      return push.call(response, chunk, encoding);
    };
    response._read = (size) => {
      idle.refresh();
      read.call(response, size);
    };
  }
}
