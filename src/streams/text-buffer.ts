/** The same text in memory of its own. In V8 a slice keeps the whole string that it was cut from alive. */
export function detached(text: string): string {
  // V8 copies shorter slices anyway. Slicing a sum makes it copy the two parts into one new string.
  return text.length < 13 ? text : ` ${text}`.slice(1);
}

/** Holds pieces of text in memory that is in proportion to their length, however short they are. */
export class TextBuffer {
  #older = '';
  /** These are joined now and then, since each costs some 30 bytes to keep. */
  #newest: string[] = [];

  add(piece: string): void {
    if (this.#newest.push(piece) > 256) this.#older += this.#newest.splice(0).join('');
  }

  get text(): string {
    return this.#older + this.#newest.join('');
  }
}
