// Stands between a socket and the HTTP parser, for what the parser gets wrong without a word.
import type { Socket } from 'node:net';
import { cutShort } from '../../error.js';
import { hasNoBody, TRANSFER_ENCODING, transferCodingFault, valuesOf } from './framing.js';
import { HeadReader, startsLikeHttp, statusOf } from './head-reader.js';

export interface Expectation {
  method: string;
  maxHeaderSize: number;
  /** Whether the request asked for transfer codings by a TE header. */
  asksForCodings: boolean;
  /** Whether a `100 Continue` is kept from the parser. */
  hidesContinue?: boolean;
  /** Whether the upload may outlast the response. A reset then says nothing about the response. */
  isUploading(): boolean;
  onHead?: ((socket: Socket, head: string) => void) | undefined;
}

const filters = new WeakMap<Socket, ResponseFilter>();

/** Has the next bytes on the socket checked as a response. */
export function expectResponse(socket: Socket, expectation: Expectation): void {
  let filter = filters.get(socket);
  if (!filter) filters.set(socket, (filter = new ResponseFilter(socket)));
  filter.expect(expectation);
}

class ResponseFilter {
  readonly #socket: Socket;
  readonly #push: (chunk: Buffer | null) => boolean;
  readonly #reader = new HeadReader();
  #expectation: Expectation | undefined;
  /** Undefined while a head is awaited. */
  #head: string | undefined;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#push = socket.push.bind(socket);
    socket.push = (chunk: Buffer | string | null) => {
      if (chunk === null) return this.#end();
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
      return this.#head === undefined ? this.#readHead(bytes) : this.#push(bytes);
    };
  }

  expect(expectation: Expectation): void {
    this.#expectation = expectation;
    this.#head = undefined;
    this.#reader.take();
  }

  #readHead(chunk: Buffer): boolean {
    const reader = this.#reader;
    const expectation = this.#expectation!;
    const forParser: Buffer[] = [];
    for (let rest = chunk; rest.length;) {
      const isFirstPart = !reader.text;
      if (isFirstPart && rest[0]! < 0x20) rest = withoutBlankLines(rest);
      const end = reader.read(rest);
      if (end < 0) {
        const { text } = reader;
        // The parser says what is wrong with it.
        const hopeless = text.length > expectation.maxHeaderSize || (isFirstPart && !startsLikeHttp(text));
        if (hopeless) forParser.push(this.#giveUp());
        break;
      }
      const head = reader.take();
      const status = statusOf(head);
      if (status < 100 || status >= 200 || status === 101) {
        const fault = hasNoBody(expectation.method, status) ? undefined : this.#faultIn(head);
        if (fault) return !this.#socket.destroy(fault);
        this.#head = head;
        expectation.onHead?.(this.#socket, head);
        if (isFirstPart) forParser.push(rest);
        else forParser.push(Buffer.from(head, 'latin1'), rest.subarray(end));
        break;
      }
      if (status !== 100 || !expectation.hidesContinue) forParser.push(Buffer.from(head, 'latin1'));
      rest = rest.subarray(end);
    }
    return !forParser.length || this.#push(forParser.length > 1 ? Buffer.concat(forParser) : forParser[0]!);
  }

  #giveUp(): Buffer {
    this.#head = '';
    return Buffer.from(this.#reader.take(), 'latin1');
  }

  #faultIn(head: string): Error | undefined {
    if (head.search(TRANSFER_ENCODING) < 0) return undefined;
    return transferCodingFault(valuesOf(head, TRANSFER_ENCODING).join(), this.#expectation!.asksForCodings);
  }

  #end(): boolean {
    if (this.#head === undefined && this.#reader.text) this.#push(this.#giveUp());
    if (this.#endsWithConnection() && wasReset(this.#socket)) return !this.#socket.destroy(cutShort());
    return this.#push(null);
  }

  #endsWithConnection(): boolean {
    const head = this.#head;
    const expectation = this.#expectation!;
    if (!head || hasNoBody(expectation.method, statusOf(head)) || expectation.isUploading()) return false;
    return !/\n(content-length:|transfer-encoding:.*chunked)/i.test(head);
  }
}

function withoutBlankLines(bytes: Buffer): Buffer {
  const start = bytes.findIndex((byte) => byte !== 0x0d && byte !== 0x0a);
  return bytes.subarray(start < 0 ? bytes.length : start);
}

/** Node reports a reset that arrives together with data as a clean end. Such a socket has lost its peer. */
export function wasReset(socket: Socket): boolean {
  return Boolean(socket.localPort) && !socket.remoteAddress;
}
