// HTTP/2 servers for one test each, and the two ways into the transport.
import { randomUUID } from 'node:crypto';
import http2 from 'node:http2';
import tls from 'node:tls';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { undiciRequest } from 'hyperquext/undici';
import { certificates } from './certificates.js';
import { listen } from './servers.js';

/**
 * What a spec gets for one way in: `bare` and `client`, which trust the servers here and never retry, `onUndici`,
 * and `source`, which is the options as a child process would write them.
 */
function wayIn(onUndici) {
  const way = onUndici ? { basequest: undiciRequest({ http2: true }) } : { http2: true };
  let ca;
  const trusting = (options) => ({ ...way, ca, ...options });
  const full = createClient({ retry: false });
  return {
    name: onUndici ? 'undiciRequest' : 'the option',
    // A port may have served another test. With TLS options of its own, this one inherits nothing from that.
    startAfresh: () => (ca = `${randomUUID()}\n${certificates().server.cert}`),
    bare: (url, options) => hyperquext(url, trusting(options)),
    client: (url, options) => full(url, trusting(options)),
    onUndici,
    source: onUndici
      ? "{ basequest: (await import('hyperquext/undici')).undiciRequest({ http2: true }) }"
      : '{ http2: true }',
  };
}

/** Declares the specs once for each way in. */
export function describeBothWays(title, specs) {
  for (const way of [false, true].map(wayIn))
    describe(`${title}, by ${way.name}`, function () {
      beforeEach(way.startAfresh);
      specs.call(this, way);
    });
}

/** For a spec that mostly waits: it runs by both ways in at the same time. */
export function itBothWaysAtOnce(title, spec) {
  async function runBy(way) {
    way.startAfresh();
    try {
      await spec(way);
    } catch (error) {
      throw new Error(`It failed by ${way.name}.`, { cause: error });
    }
  }
  it(`${title}, by both ways in`, () => Promise.all([false, true].map(wayIn).map(runBy)));
}

/** `onStream` gets each stream and its headers. `sessions` lists every session that there has been. */
export async function serveHttp2(onStream, options) {
  const sessions = [];
  const server = http2.createSecureServer({ ...certificates().server, ...options });
  server.on('session', (session) => sessions.push(session));
  server.on('stream', (stream, ...rest) => onStream(stream.on('error', ignore), ...rest));
  return Object.assign(await listen(server, { scheme: 'https' }), { sessions });
}

export function reply(stream, body = 'ok', headers = {}) {
  stream.respond(headers);
  stream.end(body);
}

function ignore() {}

export const [DATA, HEADERS, RST_STREAM, SETTINGS, PING, GOAWAY, WINDOW_UPDATE] = [0, 1, 3, 4, 6, 7, 8];
export const [END_STREAM, ACK, END_HEADERS] = [1, 1, 4];
const PREFACE_SIZE = 24;
const FRAME_HEAD_SIZE = 9;
const LARGEST_PAYLOAD = 16_384;

function uint32(...numbers) {
  const bytes = Buffer.alloc(4 * numbers.length);
  numbers.forEach((number, index) => bytes.writeUInt32BE(number, 4 * index));
  return bytes;
}

/** The server's end of a connection, frame by frame. `frames` lists what it has received. */
class Peer {
  frames = [];
  answersPings = true;
  #onPong = [];

  constructor(socket, onRequest) {
    this.socket = socket.setNoDelay().on('error', ignore);
    let pending = Buffer.alloc(0);
    let at = PREFACE_SIZE;
    socket.on('data', (bytes) => {
      pending = Buffer.concat([pending, bytes]);
      while (pending.length >= at + FRAME_HEAD_SIZE) {
        const end = at + FRAME_HEAD_SIZE + pending.readUIntBE(at, 3);
        if (pending.length < end) break;
        const [type, flags, id] = [pending[at + 3], pending[at + 4], pending.readUInt32BE(at + 5)];
        const payload = pending.subarray(at + FRAME_HEAD_SIZE, end);
        [pending, at] = [pending.subarray(end), 0];
        this.frames.push({ type, flags, id, payload });
        if (type === SETTINGS && !(flags & ACK)) this.send(SETTINGS, ACK, 0);
        else if (type === PING && flags & ACK) this.#onPong.shift()();
        else if (type === PING && this.answersPings) this.send(PING, ACK, 0, payload);
        else if (type === HEADERS) onRequest(this, id);
      }
    });
    this.send(SETTINGS, 0, 0);
  }

  received(type) {
    return this.frames.filter((frame) => frame.type === type);
  }

  send(type, flags, id, payload = Buffer.alloc(0)) {
    const head = Buffer.concat([uint32(payload.length * 256 + type), Buffer.of(flags), uint32(id)]);
    if (this.socket.writable) this.socket.write(Buffer.concat([head, payload]));
    return this;
  }

  /** `fields` is names and values in turn, each under 127 bytes. */
  head(id, fields = [':status', '200'], flags = 0) {
    const block = fields.map(
      (text, index) => (index % 2 ? '' : '\0') + String.fromCharCode(text.length) + text,
    );
    return this.send(HEADERS, END_HEADERS | flags, id, Buffer.from(block.join(''), 'latin1'));
  }

  data(id, body) {
    const bytes = Buffer.from(body);
    for (let at = 0; at < bytes.length; at += LARGEST_PAYLOAD)
      this.send(DATA, 0, id, bytes.subarray(at, at + LARGEST_PAYLOAD));
    return this;
  }

  end(id) {
    return this.send(DATA, END_STREAM, id);
  }

  reply(id, body = 'ok') {
    return this.head(id).data(id, body).end(id);
  }

  reset(id, code) {
    return this.send(RST_STREAM, 0, id, uint32(code));
  }

  goaway(lastId, code = 0) {
    return this.send(GOAWAY, 0, 0, uint32(lastId, code));
  }

  /** Resolves once the client has read all that was sent before. */
  ping() {
    this.send(PING, 0, 0, Buffer.alloc(8));
    return new Promise((resolve) => this.#onPong.push(resolve));
  }
}

/** For what node:http2 cannot send or show. `onRequest` gets the peer and the id of the stream. */
export async function serveFrames(onRequest) {
  const peers = [];
  const server = tls.createServer({ ...certificates().server, ALPNProtocols: ['h2'] }, (socket) =>
    peers.push(new Peer(socket, onRequest)),
  );
  return Object.assign(await listen(server, { scheme: 'https' }), { peers });
}

/** How many requests a server of `serveFrames` has had, over all its connections. */
export const requestsTo = ({ peers }) => peers.flatMap((peer) => peer.received(HEADERS)).length;
