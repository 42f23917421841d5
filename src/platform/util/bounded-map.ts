export interface Bounds<Value> {
  entries?: number;
  /** The most that `weigh` may add up to. */
  weight?: number;
  weigh?: (value: Value) => number;
}

/** A map that forgets what was used longest ago, to stay within its bounds. */
export class BoundedMap<Value> {
  /** In the order of their last use, which a Map keeps if an entry is put in again. */
  readonly #entries = new Map<string, { value: Value; weight: number }>();
  readonly #bounds: Bounds<Value>;
  #weight = 0;

  constructor(bounds: Bounds<Value>) {
    this.#bounds = bounds;
  }

  /** Counts as a use. */
  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    return entry.value;
  }

  /** The value is weighed now, so set it again when it has grown. */
  set(key: string, value: Value): Value {
    const { entries = Infinity, weight: maxWeight = Infinity, weigh } = this.#bounds;
    const weight = weigh?.(value) ?? 0;
    this.delete(key);
    this.#entries.set(key, { value, weight });
    this.#weight += weight;
    while (this.#entries.size > entries || this.#weight > maxWeight)
      this.delete(this.#entries.keys().next().value!);
    return value;
  }

  delete(key: string): void {
    this.#weight -= this.#entries.get(key)?.weight ?? 0;
    this.#entries.delete(key);
  }
}
