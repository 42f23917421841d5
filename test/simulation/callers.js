// Makes one call, reads it or leaves it in the drawn way, and notes what the caller saw.
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { Readable, Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fixedTokenOf } from './accounts.js';
import { pathOf, uploadOf } from './bodies.js';
import { optionsOf } from './client.js';
import { FITS_BUFFERS } from './draw.js';
import { createFetch, download } from './library.js';

export class Caller {
  /** The stream's `response`, `end`, `error` and `close`, in order. */
  events = [];
  /** `{ body }` if all was read, `{ start }` if the caller stopped early, or `{ error }`. */
  outcome;
  /** Whether the caller has aborted. */
  hasLeft = false;
  /** Set while a response lies unread. It is read once the search for leaks is over. */
  readLater;
  source;
  stream;
  #world;
  #controller = new AbortController();

  constructor(call, world) {
    this.call = call;
    this.#world = world;
    // Those who stay share a signal, as the calls of a program often do.
    this.signal = call.leave ? this.#controller.signal : world.signal;
  }

  async run() {
    const { call, signal } = this;
    const url = this.#world.network.home + (call.redirect ? `/moved/${call.id}` : '') + pathOf(call);
    const options = optionsOf(call, this.#world);
    const isAborted = call.leave.by === 'signal' || call.leave.by === 'abort';
    const timer = isAborted ? setTimeout(() => this.#leave(), call.leave.ms) : undefined;
    this.#world.onArrival[call.id] = () => this.#reach('arrival');

    let reading;
    if (call.read === 'fetch') reading = this.#fetch(url, options);
    else if (call.read === 'download') reading = this.#download(url, { ...options, signal });
    else reading = this.#read(this.#open(url, { ...options, signal, method: call.method }));
    this.#reach('at once');
    await this.#note(reading);
    clearTimeout(timer);
    delete this.#world.onArrival[call.id];
  }

  async #note(reading) {
    this.outcome = await reading.catch((error) => ({ error }));
  }

  #reach(moment) {
    if (this.call.leave.moment === moment) this.#leave();
  }

  #leave() {
    this.hasLeft = true;
    if (this.call.leave.by === 'abort') this.stream.abort();
    else this.#controller.abort();
  }

  #open(url, options) {
    const { from } = this.call.upload;
    if (from === 'stream' || from === 'pipe') this.source = Readable.from(inPieces(uploadOf(this.call)));
    if (from === 'stream') options.body = this.source;
    if (from === 'buffer') options.body = uploadOf(this.call);
    const stream = (this.stream = this.#world.client(url, options));
    if (from === 'pipe') this.source.pipe(stream);

    for (const name of ['response', 'end', 'error', 'close']) stream.on(name, () => this.events.push(name));
    stream.on('response', () => this.#reach('response'));
    // The cache takes note of a listener for `request`, so most calls have none.
    if (this.call.leave.moment === 'request') stream.on('request', () => this.#reach('request'));
    if (this.#world.users[this.call.user].login === 'listener') {
      stream.on('request', (request) =>
        request.setHeader('authorization', `Bearer ${fixedTokenOf(this.call.user)}`),
      );
    }
    return stream;
  }

  async #read(stream) {
    const { read, size, leave, mishaps } = this.call;
    if (read === 'collect') return { body: await stream.bytes() };
    if (read === 'pipe') return this.#pipe(stream);
    if (read !== 'never') return this.#iterate(stream, read === 'break');
    await stream.whenResponse();
    // What cannot arrive unread holds its connection, and has to be aborted.
    if (size > FITS_BUFFERS || leave || mishaps.includes('cut')) stream.abort();
    else this.readLater = () => this.#readUnread();
    return { start: Buffer.alloc(0) };
  }

  #readUnread() {
    this.readLater = undefined;
    return this.#note(this.#iterate(this.stream, false));
  }

  async #iterate(body, breaks) {
    const chunks = [];
    for await (const chunk of body) {
      if (breaks) return { start: chunk };
      chunks.push(chunk);
      this.#reach('data');
    }
    return { body: Buffer.concat(chunks) };
  }

  #pipe(stream) {
    const chunks = [];
    // Slow, so that the body is held back.
    const write = (chunk, _encoding, done) => {
      chunks.push(chunk);
      this.#reach('data');
      setImmediate(done);
    };
    return new Promise((resolve, reject) => {
      const sink = new Writable({ highWaterMark: 1, write });
      sink.on('finish', () => resolve({ body: Buffer.concat(chunks) }));
      stream.on('error', reject).pipe(sink);
      stream.on('close', () => stream.readableEnded || reject(new Error('closed without an end')));
    });
  }

  async #fetch(url, { headers, ...defaults }) {
    const { method, upload } = this.call;
    const init = { method, headers, signal: this.signal, body: upload ? uploadOf(this.call) : undefined };
    const response = await createFetch(this.#world.client.extend(defaults))(url, init);
    this.#reach('response');
    const outcome = await this.#iterate(response.body, false);
    if (!response.ok) throw Object.assign(new Error(`status ${response.status}`), { code: 'EHTTPSTATUS' });
    return outcome;
  }

  async #download(url, options) {
    const file = path.join(this.#world.folder, `download-${this.call.id}`);
    await download(this.#world.client, url, file, { ...options, onProgress: () => this.#reach('data') });
    return { body: await readFile(file) };
  }
}

async function* inPieces(bytes) {
  const size = Math.ceil(bytes.length / 4);
  for (let at = 0; at < bytes.length; at += size) {
    await nextTurn();
    yield bytes.subarray(at, at + size);
  }
}
