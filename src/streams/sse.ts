import { callOf, getHeader, ignore, sleep, type RequestProxy } from '../core/toolkit.js';
import { HyperquextError, isNetworkFailure } from '../platform/error.js';
import { Buffer } from '../platform/index.js';
import { isThenable } from '../platform/util/thenable.js';
import { EventParser, type EventStreamState, type ServerSentEvent } from './event-parser.js';
import { BufferedGenerator } from './buffered-generator.js';
import { headOf, MAX_LINE_BYTES, parseSource, type ByteSource } from './source.js';

export interface SseOptions {
  /** Default: 16 MiB. */
  maxEventBytes?: number;
  /** Where to go on from. */
  lastEventId?: string;
  /** Milliseconds before reconnecting, until the server sets another time. Default: 1000. */
  retryDelay?: number;
  /** How many reconnections in a row may go unanswered before the failure is thrown. Default: 10. */
  maxRetries?: number;
  /** Aborting it ends the loop with an `AbortError`, also between connections. */
  signal?: AbortSignal;
}

/**
 * Makes the request for one connection. The headers are set on it for you, unless it has been sent
 * by then: an async function must pass them on itself.
 */
export type EventStreamOpener = (headers: Record<string, string>) => RequestProxy | Promise<RequestProxy>;

type Events = AsyncGenerator<ServerSentEvent, void, undefined>;

/**
 * Server-sent events. Given a function, it reconnects with Last-Event-ID until the server answers 204.
 * @example for await (const { data } of sse(hyperquext.post(url, { json }))) console.log(data);
 */
export function sse(source: ByteSource | EventStreamOpener, options: SseOptions = {}): Events {
  const state = { lastEventId: options.lastEventId ?? '', retryDelay: options.retryDelay ?? 1000 };
  return typeof source === 'function'
    ? reconnecting(source, state, options)
    : eventsOf(source, state, options);
}

function eventsOf(
  source: ByteSource,
  state: EventStreamState,
  { maxEventBytes, signal }: SseOptions,
): BufferedGenerator<ServerSentEvent> {
  const parser = new EventParser(state, maxEventBytes ?? MAX_LINE_BYTES);
  async function start(): Promise<void> {
    await (source as Partial<RequestProxy>).whenResponse?.();
    checkHead(source);
  }
  return parseSource(source, { start, parse: (chunk, events) => parser.parse(chunk, events) }, signal);
}

/** An error page holds no events, and must not pass for a stream that had none. */
function checkHead(source: ByteSource): void {
  const { statusCode, headers } = headOf(source);
  if (!statusCode || statusCode === 204) return;
  const type = headers?.['content-type'] ?? 'no content type';
  if (statusCode < 300 && !/html|json|xml/i.test(type)) return;
  const message = `the response is not an event stream (status ${statusCode}, ${type})`;
  throw Object.assign(new HyperquextError(statusCode < 300 ? 'EPARSE' : 'EHTTPSTATUS', message), {
    statusCode,
  });
}

function reconnecting(open: EventStreamOpener, state: EventStreamState, options: SseOptions): Events {
  const { maxRetries = 10, signal, maxEventBytes } = options;
  const cancellation = new AbortController();
  let current:
    { request: RequestProxy; events: BufferedGenerator<ServerSentEvent>; hadEvents?: boolean } | undefined;
  let unanswered = 0;
  let isFirst = true;

  async function fill(items: ServerSentEvent[]): Promise<boolean> {
    if (!current) {
      if (!isFirst) await sleep(state.retryDelay, cancellation.signal);
      isFirst = false;
      const { request } = await connect(open, state);
      current = { request, events: eventsOf(request, state, { maxEventBytes }) };
      if (cancellation.signal.aborted) await current.events.return();
    }
    const { request, events } = current;
    try {
      if (await events.takeBuffered(items)) return (current.hadEvents = true);
    } catch (error) {
      // XHR keeps all that it has received, so it gives a connection up at a limit.
      const isFull = current.hadEvents && (error as { mayReconnect?: boolean }).mayReconnect;
      if (!isFull && !isNetworkFailure(error)) throw error;
      if (!request.res) {
        if (unanswered >= maxRetries) throw error;
        unanswered++;
      }
    }
    if (request.res) unanswered = 0;
    current = undefined;
    return request.res?.statusCode !== 204;
  }

  function close(): unknown {
    cancellation.abort();
    return current?.events.return();
  }

  return new BufferedGenerator(signal, { fill, close });
}

async function connect(open: EventStreamOpener, state: EventStreamState): Promise<{ request: RequestProxy }> {
  const headers: Record<string, string> = { Accept: 'text/event-stream' };
  // A header value is sent as one byte for each character, and this header must be UTF-8.
  const id = Buffer.from(state.lastEventId).toString('latin1');
  // No header can carry a control byte, and an id that was altered could name another event.
  if (id && !/[^\t -~\x80-\xff]/.test(id)) headers['Last-Event-ID'] = id;
  const opened = open(headers);
  // Only a promise is awaited, because during an `await` a browser would send the request without the
  // headers.
  const request = isThenable(opened) ? await opened : opened;
  callOf(request)?.readAs('feed');
  for (const [name, value] of Object.entries(headers)) {
    const given = getHeader(request.reqopts.headers, name);
    const mayReplaceAccept = (!given || given === '*/*') && !isThenable(opened);
    const needsSetting = name === 'Accept' ? mayReplaceAccept : given !== value;
    if (needsSetting) request.setHeader(name, value);
  }

  // The request may fail before it is read. The first read throws that error.
  return { request: request.on('error', ignore) };
}
