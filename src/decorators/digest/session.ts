import type { Challenge } from './challenge.js';

const MAX_UNSENT = 1000;

/** One nonce of a server, and the count of the requests that have used it. */
export class Session {
  challenge: Challenge;
  wasAccepted = false;
  #count = 0;
  /** Counts below the highest that were taken and never sent. */
  readonly #unsent = new Set<number>();

  constructor(challenge: Challenge) {
    this.challenge = challenge;
  }

  takeCount(): number {
    return ++this.#count;
  }

  /** Some servers allow no gap in the count. */
  giveBack(count: number): void {
    this.#unsent.add(count);
    while (this.#unsent.delete(this.#count)) this.#count--;
    if (this.#unsent.size > MAX_UNSENT) this.#unsent.clear();
  }
}
