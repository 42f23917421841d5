import { getHeader, ignore, sleep, type RequestProxy } from '../core/toolkit.js';
import { HyperquextError, isNetworkFailure } from '../platform/error.js';
import { Buffer } from '../platform/index.js';
import { isThenable } from '../platform/util/thenable.js';
import { EventParser, type EventStreamState, type ServerSentEvent } from './event-parser.js';
import { Runs } from './runs.js';
import { headOf, MAX_LINE_BYTES, reading, type ByteSource } from './source.js';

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
): Runs<ServerSentEvent> {
  const parser = new EventParser(state, maxEventBytes ?? MAX_LINE_BYTES);
  async function start(): Promise<void> {
    await (source as Partial<RequestProxy>).whenResponse?.();
    checkHead(source);
  }
  return reading(source, { start, parse: (chunk, events) => parser.parse(chunk, events) }, signal);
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
  const left = new AbortController();
  let current: { request: RequestProxy; events: Runs<ServerSentEvent> } | undefined;
  let unanswered = 0;
  let isFirst = true;

  async function fill(items: ServerSentEvent[]): Promise<boolean> {
    if (!current) {
      if (!isFirst) await sleep(state.retryDelay, left.signal);
      isFirst = false;
      const { request } = await connect(open, state);
      current = { request, events: eventsOf(request, state, { maxEventBytes }) };
      if (left.signal.aborted) await current.events.return();
    }
    const { request, events } = current;
    try {
      if (await events.takeRun(items)) return true;
    } catch (error) {
      if (!isNetworkFailure(error) || (!request.res && unanswered++ >= maxRetries)) throw error;
    }
    if (request.res) unanswered = 0;
    current = undefined;
    return request.res?.statusCode !== 204;
  }

  return new Runs(signal, { fill, close: () => (left.abort(), current?.events.return()) });
}

async function connect(open: EventStreamOpener, state: EventStreamState): Promise<{ request: RequestProxy }> {
  const headers: Record<string, string> = { Accept: 'text/event-stream' };
  // A header is bytes, and this one is UTF-8.
  if (state.lastEventId) headers['Last-Event-ID'] = Buffer.from(state.lastEventId).toString('latin1');
  const opened = open(headers);
  // Waiting for a request that is already there would let a browser send it first.
  const request = isThenable(opened) ? await opened : opened;
  for (const [name, value] of Object.entries(headers)) {
    const given = getHeader(request.reqopts.headers, name);
    if (name === 'Accept' ? (!given || given === '*/*') && !isThenable(opened) : given !== value)
      request.setHeader(name, value);
  }

  // It may fail before it is read.
  return { request: request.on('error', ignore) };
}
