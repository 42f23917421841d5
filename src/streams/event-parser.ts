import { tooLarge } from '../platform/error.js';
import { Buffer } from '../platform/index.js';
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

/** What outlasts one connection. */
export interface EventStreamState {
  lastEventId: string;
  retryDelay: number;
}

/** Interprets an event stream as the HTML standard does. An event left unfinished is not one. */
export async function* parseEvents(
  chunks: AsyncIterable<Uint8Array | string>,
  state: EventStreamState,
  limit: number,
): AsyncGenerator<ServerSentEvent> {
  const tooLong = (): Error => tooLarge('an event', 'maxEventBytes', limit);
  const splitter = new LineSplitter(limit, tooLong);
  const decoder = new TextDecoder();
  let id = state.lastEventId;
  let type = '';
  let retry: number | undefined;
  let data: string[] = [];
  let size = 0;

  for await (const chunk of chunks) {
    for (const line of splitter.split(
      typeof chunk === 'string' ? chunk : decoder.decode(chunk, { stream: true }),
    )) {
      if (!line) {
        state.lastEventId = id;
        if (data.length)
          yield {
            event: type || 'message',
            data: data.join('\n'),
            id,
            ...(retry !== undefined && { retry }),
          };
        [type, retry, data, size] = ['', undefined, [], 0];
        continue;
      }
      const colon = line.indexOf(':');
      const field = colon < 0 ? line : line.slice(0, colon);
      const value = colon < 0 ? '' : line.slice(colon + (line[colon + 1] === ' ' ? 2 : 1));
      if (field === 'data') {
        size += Buffer.byteLength(line) + 1;
        if (size > limit + 1) throw tooLong();
        data.push(value);
      } else if (field === 'event') type = value;
      else if (field === 'id' && !value.includes('\0')) id = value;
      else if (field === 'retry' && /^\d+$/.test(value)) state.retryDelay = retry = Number(value);
    }
  }
}
