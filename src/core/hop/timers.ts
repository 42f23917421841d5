import type { HyperquextError } from '../../platform/error.js';
import { realClock } from '../../platform/index.js';
import type { ConnectionStep } from '../../platform/interface.js';
import { ambientClock, Timer } from '../../platform/util/timers.js';
import type { IncomingMessage } from '../../platform/transport/types.js';
import { timedOut } from '../errors.js';
import type { Timeouts } from '../request/options.js';

type Phase = 'connect' | 'response' | 'idle';

/** The timeouts that apply to each hop on its own. */
export class HopTimers {
  readonly #limits: Timeouts;
  readonly #fail: (error: HyperquextError) => void;
  readonly #timers: Partial<Record<Phase, Timer>> = {};
  #response: IncomingMessage | undefined;
  /** Set while the request waits in a queue, where no limit runs: the phases to start after it. */
  #heldBack: Phase[] | undefined;

  constructor(timeout: number | Timeouts, fail: (error: HyperquextError) => void) {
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
    if (this.#heldBack) return void this.#heldBack.push(phase);
    const onExpiry = (): void => {
      const response = this.#response;
      // With a full buffer it is the reader that holds things up. Its next read restarts the wait.
      if (response && (response.complete || response.readableLength >= response.readableHighWaterMark))
        return;
      this.#fail(timedOut(phase, limit));
    };
    // A client has this limit unasked, so a test that advances its fake timers must not trip it.
    this.#timers[phase] = new Timer(limit, onExpiry, phase === 'connect' ? realClock : ambientClock);
  }

  reached(step: ConnectionStep): void {
    const heldBack = this.#heldBack;
    if (step === 'queued') {
      this.stopAll();
      this.#heldBack ??= (Object.keys(this.#timers) as Phase[]).filter((phase) => phase !== 'connect');
      return;
    }
    this.#heldBack = undefined;
    heldBack?.forEach((phase) => this.start(phase));
    if (step === 'started') this.start('connect');
    if (step === 'ready') this.stop('connect');
    this.active();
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
    this.active();
  }
}
