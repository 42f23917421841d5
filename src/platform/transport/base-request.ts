import { HyperquextError } from '../error.js';
import type { Message } from './message.js';
import { Buffer, EventEmitter, nextTick } from '../streams.js';
import { Timer } from '../util/timers.js';
import type { ClientRequest, HeaderValue, IncomingMessage, TransportOptions } from './types.js';

export type Written = (error?: Error | null) => void;

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** A ClientRequest that sends nothing. The transports other than node:http extend it. */
export class BaseRequest extends EventEmitter implements ClientRequest {
  method: string;
  path: string;
  destroyed = false;
  headersSent = false;
  res: IncomingMessage | null = null;
  /** Each header as `[name, value]`, under its lower-case name. */
  protected readonly fields = new Map<string, [string, HeaderValue]>();
  protected message: Message | undefined;
  protected idleNotice: Timer | undefined;

  constructor(options: TransportOptions, onResponse?: (response: IncomingMessage) => void) {
    super();
    this.method = options.method?.toUpperCase() ?? 'GET';
    this.path = options.path || '/';
    if (!TOKEN.test(this.method)) throw new HyperquextError('ERR_INVALID_HTTP_TOKEN', 'invalid method');
    if (/[^!-\xff]/.test(this.path)) throw new HyperquextError('ERR_UNESCAPED_CHARACTERS', 'invalid path');
    if (options.auth) this.setHeader('Authorization', basicCredentials(options.auth));
    for (const name in options.headers) this.setHeader(name, options.headers[name]!);
    if (onResponse) this.once('response', onResponse);
  }

  setHeader(name: string, value: HeaderValue): this {
    if (this.headersSent) throw alreadySent();
    if (!TOKEN.test(name)) throw new HyperquextError('ERR_INVALID_HTTP_TOKEN', 'invalid header name');
    if (/[^\t -~\x80-\xff]/.test(String(value))) {
      throw new HyperquextError('ERR_INVALID_CHAR', `invalid character in the header ${name}`);
    }
    this.fields.set(name.toLowerCase(), [name, value]);
    return this;
  }

  getHeader(name: string): HeaderValue | undefined {
    return this.fields.get(name.toLowerCase())?.[1];
  }

  getHeaderNames(): string[] {
    return [...this.fields.keys()];
  }

  removeHeader(name: string): void {
    this.fields.delete(name.toLowerCase());
  }

  flushHeaders(): void {}

  write(_chunk: Uint8Array | string, _written?: Written): boolean {
    return true;
  }

  end(_chunk?: Uint8Array | string): void {}

  setNoDelay(): void {}

  setSocketKeepAlive(): void {}

  setTimeout(milliseconds: number, listener?: () => void): this {
    if (listener) this.once('timeout', listener);
    this.idleNotice?.stop();
    if (milliseconds && !this.destroyed)
      this.idleNotice = new Timer(milliseconds, () => this.emit('timeout'));
    return this;
  }

  abort(): void {
    this.destroy();
  }

  destroy(error?: Error): this {
    if (this.destroyed) return this;
    this.destroyed = true;
    this.idleNotice?.stop();
    const { message } = this;
    if (!message?.complete) {
      this.cancel();
      message?.destroy(error);
    }
    nextTick(() => {
      if (error && !message) this.emit('error', error);
      this.emit('close');
    });
    return this;
  }

  /** Stops what the transport is doing. */
  protected cancel(): void {}

  protected respond(message: Message): void {
    this.res = this.message = message;
    if (!this.emit('response', message)) message.resume();
  }

  /** Passes on a part of the body, and tells whether the reader has room for more. */
  protected receive(chunk: Buffer): boolean {
    this.idleNotice?.refresh();
    return this.message!.push(chunk);
  }

  protected complete(rawTrailers?: string[]): void {
    this.message!.finish({ rawTrailers });
    this.destroy();
  }
}

export function basicCredentials(auth: string): string {
  return `Basic ${Buffer.from(auth).toString('base64')}`;
}

export function alreadySent(): HyperquextError {
  return new HyperquextError('ERR_HTTP_HEADERS_SENT', 'request already sent');
}

/** The origin that the options of a hop name. */
export function originOf({ protocol, hostname, host, port }: TransportOptions): string {
  const name = hostname || host || 'localhost';
  const isBareIpv6 = /^[^[]*:.*:/.test(name);
  const bracketed = isBareIpv6 ? `[${name}]` : name;
  const hasPort = /:\d+$/.test(bracketed);
  return `${protocol || 'http:'}//${bracketed}${port && !hasPort ? `:${port}` : ''}`;
}
