const MAX_REFUSALS = 8;

/** Decides whether a call whose login was refused tries again. */
export class RefusalCount {
  #inARow = 0;

  /**
   * One more try is always allowed. After that only a login that has `expired` earns another, since a call in a
   * long queue may be the one to find that out more than once.
   */
  allowsAnother(expired: boolean): boolean {
    return ++this.#inARow === 1 || (expired && this.#inARow < MAX_REFUSALS);
  }

  reset(): void {
    this.#inARow = 0;
  }
}
