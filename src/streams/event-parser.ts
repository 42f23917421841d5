import { tooLarge } from '../platform/error.js';
import { Buffer, createDecoder } from '../platform/index.js';
import { LineSplitter } from './line-splitter.js';
import { detached, TextBuffer } from './text-buffer.js';

export interface ServerSentEvent {
  /** Default: `'message'`. */
  event: string;
  data: string;
  /** The latest id that the server has sent, or `''`. */
  id: string;
  /** The reconnection time in milliseconds, if this event sets one. */
  retry?: number;
}

/** The state that is kept from one connection to the next. */
export interface EventStreamState {
  lastEventId: string;
  retryDelay: number;
}

/** The one field that a line with this first character can be. */
function fieldStartingWith(initial: string | undefined): string | undefined {
  if (initial === 'd') return 'data';
  if (initial === 'i') return 'id';
  if (initial === 'e') return 'event';
  return initial === 'r' ? 'retry' : undefined;
}

/** A copy of each event's data costs a fifth of the speed. Instead it is a slice of no more bytes than this. */
const PIECE_SIZE = 16 * 1024;

/** Interprets an event stream as the HTML standard does. An unfinished last event is dropped. */
export class EventParser {
  readonly #state: EventStreamState;
  readonly #limit: number;
  readonly #splitter: LineSplitter;
  readonly #decoder = createDecoder('utf-8', false);
  #id: string;
  #type = '';
  #retry: number | undefined;
  /** The first data line, and those after it. Most events have only one. */
  #data: string | undefined;
  #moreData: TextBuffer | undefined;
  #size = 0;
  /** Whether `#size` counts bytes. Until an event is near the limit, it counts characters. */
  #exact = false;

  constructor(state: EventStreamState, limit: number) {
    this.#state = state;
    this.#limit = limit;
    this.#splitter = new LineSplitter(limit);
    this.#id = state.lastEventId;
  }

  parse(chunk: Uint8Array | string | undefined, events: ServerSentEvent[]): void {
    if (typeof chunk === 'string') return this.#parseText(chunk, events);
    for (let at = 0; chunk && at < chunk.length; at += PIECE_SIZE) {
      this.#parseText(this.#decoder.decode(chunk.subarray(at, at + PIECE_SIZE), { stream: true }), events);
    }
  }

  #parseText(text: string, events: ServerSentEvent[]): void {
    const before = events.length;
    this.#splitter.split(text, (lines, start, end) => {
      if (start === end) this.#dispatch(events);
      else this.#readField(lines, start, end);
    });
    let used = 0;
    for (let at = before; at < events.length; at++) used += events[at]!.data.length;
    // Data that is a small part of the text must not keep the rest alive.
    if (text.length > Math.min(4 * used, PIECE_SIZE))
      for (const event of events.slice(before)) event.data = detached(event.data);
    if (this.#splitter.overflowed) throw this.#tooLong();
  }

  #readField(text: string, start: number, end: number): void {
    const field = fieldStartingWith(text[start]);
    if (!field || !text.startsWith(field, start)) return;
    const colon = start + field.length;
    if (colon < end && text[colon] !== ':') return;
    const valueStart = Math.min(end, colon + (text[colon + 1] === ' ' ? 2 : 1));
    const value = text.slice(valueStart, end);
    if (field === 'data') this.#addData(valueStart - start, value);
    else if (field === 'event') this.#type = detached(value);
    else if (field === 'id' && !value.includes('\0')) this.#id = detached(value);
    else if (field === 'retry' && /^\d+$/.test(value)) this.#state.retryDelay = this.#retry = Number(value);
  }

  #addData(prefixLength: number, value: string): void {
    if (this.#data === undefined) this.#data = value;
    else (this.#moreData ??= new TextBuffer()).add(detached(`\n${value}`));
    this.#size += prefixLength + (this.#exact ? Buffer.byteLength(value) : value.length) + 1;
    if (!this.#exact && this.#size * 3 > this.#limit) {
      this.#exact = true;
      const data = this.#allData();
      this.#size += Buffer.byteLength(data) - data.length;
    }
    if (this.#size > this.#limit + 1) throw this.#tooLong();
  }

  #allData(): string {
    return this.#moreData ? this.#data + this.#moreData.text : this.#data!;
  }

  #dispatch(events: ServerSentEvent[]): void {
    const id = (this.#state.lastEventId = this.#id);
    if (this.#data !== undefined) {
      const event: ServerSentEvent = { event: this.#type || 'message', data: this.#allData(), id };
      if (this.#retry !== undefined) event.retry = this.#retry;
      events.push(event);
    }
    this.#type = '';
    this.#retry = this.#data = this.#moreData = undefined;
    this.#size = 0;
    this.#exact = false;
  }

  #tooLong(): Error {
    return tooLarge('an event', 'maxEventBytes', this.#limit);
  }
}
