// Stands between a socket and the HTTP parser, to catch what the parser gets wrong without a
// word and, if asked, to repair what it would refuse.
import type { Socket } from 'node:net';
import { cutShort } from '../../../error.js';
import { hasNoBody } from '../../../transport/statuses.js';
import { patch } from '../patch.js';
import { BodyReader } from './body-reader.js';
import {
  announcedSize,
  asInterim,
  malformed,
  overflow,
  unaskedUpgrade,
  TRANSFER_ENCODING,
  transferCodingFault,
  valuesOf,
} from './framing.js';
import { HeadReader, startsLikeHttp, statusOf, withoutBlankLines } from './head-reader.js';
import { LateBody } from './late-body.js';
import { framingIfWellFormed, repairHead } from './repair-head.js';

export interface Expectation {
  method: string;
  maxHeaderSize: number;
  lenient: boolean;
  /** Gets the headers of a repaired head. The parser is not shown their control bytes. */
  onRepair(rawHeaders: string[]): void;
  /** Whether the request asked for transfer codings by a TE header. */
  asksForCodings: boolean;
  /** Whether a `100 Continue` is kept from the parser. */
  hidesContinue?: boolean;
  /** Whether the upload may outlast the response. A reset then says nothing about the response. */
  isUploading(): boolean;
  /** Whether anybody would take the socket over after a 101. */
  takesUpgrade(): boolean;
  /** The connection must not carry another exchange, since its next response might not start where we think. */
  onSpoilt(): void;
  onHead?: ((socket: Socket, head: string) => void) | undefined;
}

const filters = new WeakMap<Socket, ResponseFilter>();
/** Kept apart from the filter, which a caller's socket loses between requests. */
const lateBodies = new WeakMap<Socket, LateBody>();

/** Has the next bytes on the socket checked as a response. A mock's socket may be no stream, and is left alone. */
export function expectResponse(socket: Socket, expectation: Expectation): void {
  if (typeof socket.push !== 'function') return;
  let filter = filters.get(socket);
  if (!filter) {
    filter = new ResponseFilter(socket);
    filters.set(socket, filter);
  }
  filter.expect(expectation);
}

/** Leaves the socket as it was found, for whoever has it next. */
export function removeFilter(socket: Socket): void {
  filters.get(socket)?.remove();
  filters.delete(socket);
}

class ResponseFilter {
  readonly #unpatch: () => void;
  readonly #socket: Socket;
  readonly #push: (chunk: Buffer | null) => boolean;
  readonly #reader = new HeadReader();
  #expectation: Expectation | undefined;
  /** Undefined while a head is awaited. */
  #head: string | undefined;
  /** Set for a lenient request whose body does not end with the connection. */
  #body: BodyReader | undefined;
  #repaired = false;
  /** How many bytes of interim heads and blank lines have come. */
  #preamble = 0;
  #lateBody: LateBody | undefined;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#push = socket.push.bind(socket);
    this.#unpatch = patch(socket, {
      push: (chunk: Uint8Array | string | null, encoding) => {
        if (chunk === null) return this.#end();
        const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : asBuffer(chunk);
        return this.#head === undefined || this.#body ? this.#filter(bytes) : this.#push(bytes);
      },
    });
  }

  remove(): void {
    this.#unpatch();
    // Bytes that still reach it pass unseen.
    this.#head = '';
    this.#body = undefined;
  }

  expect(expectation: Expectation): void {
    this.#expectation = expectation;
    this.#head = this.#body = undefined;
    this.#repaired = false;
    this.#preamble = 0;
    this.#lateBody = lateBodies.get(this.#socket);
    if (this.#lateBody) lateBodies.delete(this.#socket);
    this.#reader.take();
  }

  #filter(chunk: Buffer): boolean {
    if (this.#body?.done) {
      // These bytes follow the end of the response. They are passed on so that a pool sees them and drops
      // the socket.
      this.#expectation!.onSpoilt();
      return this.#push(chunk);
    }
    const parts: Buffer[] = [];
    let fault: Error | undefined;
    try {
      if (this.#body) this.#body.read(chunk, 0, parts);
      else this.#readHeads(this.#lateBody?.skip(chunk) ?? chunk, parts);
    } catch (error) {
      fault = error as Error;
    }
    const body = this.#body;
    if (body?.done && (body.sloppy || this.#repaired || this.#lateBody?.came)) this.#expectation!.onSpoilt();
    const hasRoom = !parts.length || this.#push(parts.length > 1 ? Buffer.concat(parts) : parts[0]!);
    if (fault) this.#socket.destroy(fault);
    return hasRoom;
  }

  #readHeads(chunk: Buffer, parts: Buffer[]): void {
    const reader = this.#reader;
    const { maxHeaderSize, hidesContinue, lenient, asksForCodings } = this.#expectation!;
    for (let rest = chunk; rest.length;) {
      const startsHere = !reader.text;
      if (startsHere && rest[0]! < 0x20) {
        const { length } = rest;
        rest = withoutBlankLines(rest);
        this.#countPreamble(length - rest.length);
      }
      const end = reader.read(rest);
      const { text } = reader;
      if (startsHere && !startsLikeHttp(text)) {
        // The parser says what is wrong with it.
        return void parts.push(this.#stopFiltering(), rest.subarray(end < 0 ? rest.length : end));
      }
      // The parser counts only names and values, so it would read spaces for ever.
      if (text.length > maxHeaderSize) throw overflow('the response head', maxHeaderSize);
      if (end < 0) return;
      const head = reader.take();
      if (!lenient && head.endsWith('\r\r\n')) throw malformed('LF_EXPECTED', 'its head ends in CR CR LF');
      const status = statusOf(head);
      const isInterim = status >= 100 && status < 200 && status !== 101;
      if (!isInterim) {
        const whole = startsHere ? rest : Buffer.concat([Buffer.from(head, 'latin1'), rest.subarray(end)]);
        return this.#readFinalHead(head, status, whole, parts);
      }
      this.#countPreamble(head.length);
      if (status !== 100 || !hidesContinue)
        parts.push(Buffer.from(asInterim(lenient ? repairHead(head, asksForCodings).text : head), 'latin1'));
      rest = rest.subarray(end);
    }
  }

  #countPreamble(size: number): void {
    const { maxHeaderSize } = this.#expectation!;
    this.#preamble += size;
    if (this.#preamble > maxHeaderSize) throw overflow('interim responses and blank lines', maxHeaderSize);
  }

  /** A server that announces a body where none is allowed may yet send it. */
  #guardAgainstLateBody(head: string): void {
    const size = announcedSize(head);
    if (!size) return;
    if (this.#expectation!.method === 'HEAD' && size < Infinity)
      lateBodies.set(this.#socket, new LateBody(size));
    else this.#expectation!.onSpoilt();
  }

  /** `bytes` starts with the head. */
  #readFinalHead(head: string, status: number, bytes: Buffer, parts: Buffer[]): void {
    const expectation = this.#expectation!;
    const { method, lenient, asksForCodings } = expectation;
    const bodiless = hasNoBody(method, status);
    const leavesHttp = status === 101 || method === 'CONNECT';
    this.#head = head;
    if (status === 101 && !expectation.takesUpgrade()) throw unaskedUpgrade();
    expectation.onHead?.(this.#socket, head);
    if (!lenient) {
      const fault = bodiless ? undefined : this.#faultIn(head);
      if (fault) throw fault;
      if (bodiless && !leavesHttp) this.#guardAgainstLateBody(head);
      return void parts.push(bytes);
    }

    let framing = framingIfWellFormed(head);
    let bodyStart = head.length;
    if (framing === undefined) {
      const repaired = repairHead(head, asksForCodings || bodiless);
      this.#head = repaired.text;
      parts.push(Buffer.from(repaired.text, 'latin1'));
      expectation.onRepair(repaired.rawHeaders);
      this.#repaired = true;
      [framing, bytes, bodyStart] = [repaired.framing, bytes.subarray(bodyStart), 0];
    }
    if (bodiless && !leavesHttp) this.#guardAgainstLateBody(this.#head);
    if (bodiless) framing = leavesHttp ? 'close' : 0;
    if (framing === 'close') parts.push(bytes);
    else {
      this.#body = new BodyReader(framing, expectation.maxHeaderSize);
      this.#body.read(bytes, bodyStart, parts);
    }
  }

  #stopFiltering(): Buffer {
    this.#head = '';
    return Buffer.from(this.#reader.take(), 'latin1');
  }

  #faultIn(head: string): Error | undefined {
    if (head.search(TRANSFER_ENCODING) < 0) return undefined;
    return transferCodingFault(valuesOf(head, TRANSFER_ENCODING).join(), this.#expectation!.asksForCodings);
  }

  #end(): boolean {
    if (this.#head === undefined && this.#reader.text) this.#push(this.#stopFiltering());
    if (this.#endsWithConnection() && wasReset(this.#socket)) {
      this.#socket.destroy(cutShort());
      return false;
    }
    return this.#push(null);
  }

  #endsWithConnection(): boolean {
    const head = this.#head;
    const expectation = this.#expectation!;
    if (!head || hasNoBody(expectation.method, statusOf(head)) || expectation.isUploading()) return false;
    return !/\n(content-length:|transfer-encoding:.*chunked)/i.test(head);
  }
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Node reports a reset that arrives together with data as a clean end. Such a socket has lost its peer. */
export function wasReset(socket: Socket & { _peername?: unknown }): boolean {
  if (!socket.localPort) return false;
  // Node keeps the address once a tracer has looked at it, and would not ask the system again.
  const remembered = socket._peername;
  if (!remembered) return !socket.remoteAddress;
  socket._peername = null;
  const hasPeer = socket.remoteAddress;
  socket._peername = remembered;
  return !hasPeer;
}
