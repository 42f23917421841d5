import { tooLarge } from '../platform/error.js';
import { Buffer, createDecoder } from '../platform/index.js';
import { LineSplitter } from './line-splitter.js';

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

/** Interprets an event stream as the HTML standard does. An unfinished last event is dropped. */
export class EventParser {
  readonly #state: EventStreamState;
  readonly #limit: number;
  readonly #splitter: LineSplitter;
  readonly #decoder = createDecoder('utf-8', false);
  #id: string;
  #type = '';
  #retry: number | undefined;
  #data: string | undefined;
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
    const text = typeof chunk === 'string' ? chunk : this.#decoder.decode(chunk, { stream: true });
    this.#splitter.split(text, (lines, start, end) => {
      if (start === end) this.#dispatch(events);
      else this.#readField(lines, start, end);
    });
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
    else if (field === 'event') this.#type = value;
    else if (field === 'id' && !value.includes('\0')) this.#id = value;
    else if (field === 'retry' && /^\d+$/.test(value)) this.#state.retryDelay = this.#retry = Number(value);
  }

  #addData(prefixLength: number, value: string): void {
    const data = (this.#data = this.#data === undefined ? value : `${this.#data}\n${value}`);
    this.#size += prefixLength + (this.#exact ? Buffer.byteLength(value) : value.length) + 1;
    if (!this.#exact && this.#size * 3 > this.#limit) {
      this.#exact = true;
      this.#size += Buffer.byteLength(data) - data.length;
    }
    if (this.#size > this.#limit + 1) throw this.#tooLong();
  }

  #dispatch(events: ServerSentEvent[]): void {
    const id = (this.#state.lastEventId = this.#id);
    if (this.#data !== undefined) {
      const event: ServerSentEvent = { event: this.#type || 'message', data: this.#data, id };
      if (this.#retry !== undefined) event.retry = this.#retry;
      events.push(event);
    }
    this.#type = '';
    this.#retry = this.#data = undefined;
    this.#size = 0;
    this.#exact = false;
  }

  #tooLong(): Error {
    return tooLarge('an event', 'maxEventBytes', this.#limit);
  }
}
