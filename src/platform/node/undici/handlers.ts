// undici's two handler interfaces, each turned into calls on one listener.
import type { Dispatcher } from 'undici';
import { undiciMajor } from './library.js';

type RawHeaders = (Buffer | Buffer[] | string)[];
type ParsedHeaders = Record<string, string | string[] | undefined>;

export interface ExchangeListener {
  onStart(abort: () => void): void;
  onHead(
    statusCode: number,
    statusMessage: string | undefined,
    raw: () => string[],
    resume: () => void,
  ): void;
  /** False asks for a pause. */
  onChunk(chunk: Buffer): boolean;
  onEnd(rawTrailers: string[]): void;
  onFailure(error: Error): void;
}

/** The interface up to undici 7, where most releases show a head's bytes through no other. */
class OldHandler {
  protected readonly listener: ExchangeListener;

  constructor(listener: ExchangeListener) {
    this.listener = listener;
  }

  onConnect(abort: () => void): void {
    this.listener.onStart(abort);
  }

  onHeaders(statusCode: number, raw: RawHeaders, resume: () => void, statusMessage?: string): boolean {
    this.listener.onHead(statusCode, statusMessage, () => decoded(raw), resume);
    return true;
  }

  onData(chunk: Buffer): boolean {
    return this.listener.onChunk(chunk);
  }

  onComplete(trailers: RawHeaders | null): void {
    this.listener.onEnd(decoded(trailers ?? []));
  }

  onError(error: Error): void {
    this.listener.onFailure(error);
  }
}

type Controller = Dispatcher.DispatchController;

/** It has both interfaces, since a caller's dispatcher may be of any version. */
class Handler extends OldHandler {
  onRequestStart(controller: Controller): void {
    this.listener.onStart(() => controller.abort(new Error('the request was destroyed')));
  }

  onResponseStart(
    controller: Controller,
    statusCode: number,
    headers: ParsedHeaders,
    statusMessage?: string,
  ): void {
    const raw = controller?.rawHeaders;
    const lines = (): string[] => asOnTheWire(headers, Array.isArray(raw) ? decoded(raw) : []);
    this.listener.onHead(statusCode, statusMessage, lines, () => controller?.resume());
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    if (!this.listener.onChunk(chunk)) controller?.pause();
  }

  onResponseEnd(_controller: Controller, trailers: ParsedHeaders | undefined): void {
    this.listener.onEnd(asOnTheWire(trailers ?? {}, []));
  }

  onResponseError(_controller: Controller, error: Error): void {
    this.listener.onFailure(error);
  }
}

export function handlerFor(listener: ExchangeListener, ownClient: boolean): Dispatcher.DispatchHandler {
  return new (ownClient && undiciMajor() < 8 ? OldHandler : Handler)(listener) as Dispatcher.DispatchHandler;
}

function decoded(raw: RawHeaders): string[] {
  const lines: string[] = [];
  for (let at = 0; at < raw.length; at += 2) {
    const [name, values] = [raw[at]!.toString('latin1'), raw[at + 1]!];
    // Over HTTP/2 a repeated header comes as a list of values.
    if (Array.isArray(values)) for (const value of values) lines.push(name, value.toString('latin1'));
    else lines.push(name, values.toString('latin1'));
  }
  return lines;
}

/** `headers` decides what there is, since an interceptor changes that. The raw list has the order and the bytes. */
function asOnTheWire(headers: ParsedHeaders, raw: string[]): string[] {
  const left = new Map(
    Object.entries(headers).map(([name, values]) => [name.toLowerCase(), [values ?? []].flat()]),
  );
  const lines: string[] = [];
  for (let at = 0; at < raw.length; at += 2) {
    const [name, value] = [raw[at]!, raw[at + 1]!];
    const values = left.get(name.toLowerCase());
    // Some releases read header bytes as UTF-8.
    if (values?.[0] !== value && values?.[0] !== Buffer.from(value, 'latin1').toString()) continue;
    values.shift();
    lines.push(name, value);
  }
  for (const [name, values] of left) for (const value of values) lines.push(name, String(value));
  return lines;
}
