/** Finds where a response head ends, however it is split, looking at each byte once. */
export class HeadReader {
  #text = '';
  /** The start of what may turn out to be the blank line. */
  #tail = '';

  /** What has come of a head that is not whole yet, one character for each byte. */
  get text(): string {
    return this.#text;
  }

  /** How many of the chunk's bytes complete the head, or -1 if it goes on. */
  read(chunk: Buffer): number {
    // Stopping at the usual end of a head avoids converting the body to text as well.
    const usualEnd = chunk.indexOf('\n\r\n', 0, 'latin1');
    const part = chunk.toString('latin1', 0, usualEnd < 0 ? chunk.length : usualEnd + 3);
    const recent = this.#tail + part;
    const blank = /\n\r*\n/.exec(recent);
    const end = blank ? blank.index + blank[0].length - this.#tail.length : -1;
    this.#text += blank ? part.slice(0, end) : part;
    this.#tail = !blank && /\n\r*$/.test(recent) ? '\n' : '';
    return end;
  }

  take(): string {
    const text = this.#text;
    this.#text = this.#tail = '';
    return text;
  }
}

export function statusOf(head: string): number {
  return Number(/^\S+[ \t]+(\d{3})/.exec(head)?.[1] ?? 0);
}

export function withoutBlankLines(bytes: Buffer): Buffer {
  const start = bytes.findIndex((byte) => byte !== 0x0d && byte !== 0x0a);
  return bytes.subarray(start < 0 ? bytes.length : start);
}

export function startsLikeHttp(text: string): boolean {
  return 'HTTP/'.startsWith(text.slice(0, 5).toUpperCase());
}
