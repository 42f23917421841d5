// Turns this thread into an imitation of React Native, with the restrictions that its source shows.
// Its fetch is the real one: the whatwg-fetch package.
import http from 'node:http';
import { createRequire } from 'node:module';

const { Buffer, URL: RealUrl, URLSearchParams: RealParams } = globalThis;
const contents = new WeakMap();

class Blob {
  constructor(parts = [], { type = '' } = {}) {
    if (parts.some((part) => part instanceof ArrayBuffer || ArrayBuffer.isView(part)))
      throw new Error('a Blob cannot be made of bytes');
    contents.set(this, Buffer.concat(parts.map((part) => contents.get(part) ?? Buffer.from(String(part)))));
    Object.assign(this, { type, size: contents.get(this).length });
  }

  get [Symbol.toStringTag]() {
    return 'Blob';
  }
}

class FileReader {
  readAsArrayBuffer(blob) {
    this.result = new Uint8Array(contents.get(blob)).buffer;
    setTimeout(() => this.onload());
  }
}

/** It cannot be iterated, and a file is an object with a `uri`. */
class FormData {
  #parts = [];
  append = (name, value) => this.#parts.push([name, value]);
  getParts = () => this.#parts;
}

/** It looks for a port in the whole URL, takes all before an `@` for a login, and escapes nothing. */
class URL {
  constructor(href) {
    const find = (pattern) => pattern.exec(href)?.[1] ?? '';
    const [hostname, port] = [find(/\/\/(?:[^@]*@)?([^:/?#]*)/), find(/:(\d+)(?:[/?#]|$)/)];
    Object.assign(this, { href, hostname, port, host: port ? `${hostname}:${port}` : hostname });
    Object.assign(this, { protocol: find(/^(\w+:)/), username: '', password: find(/\/\/.*:(.*)@/) });
    Object.assign(this, { pathname: find(/\/\/[^/]+(\/[^?#]*)/) || '/', search: find(/(\?[^#]*)/) });
  }
}

class XMLHttpRequest {
  HEADERS_RECEIVED = 2;
  readyState = 0;
  status = 0;
  upload = {};
  #headers = {};
  #type = '';
  #text = '';
  #request;
  #incoming;

  get responseType() {
    return this.#type;
  }

  set responseType(type) {
    if (this.#request) throw new Error('responseType cannot be set after send');
    this.#type = type;
  }

  get responseText() {
    if (!/^(text)?$/.test(this.#type)) throw new Error('the response is not text');
    return this.#text;
  }

  open(method, url) {
    Object.assign(this, { method, url, readyState: 1 });
  }

  setRequestHeader = (name, value) => (this.#headers[name] = value);
  getResponseHeader = (name) => this.#incoming?.headers[name] ?? null;
  getAllResponseHeaders = () =>
    Object.entries(this.#incoming.headers)
      .map(([name, value]) => `${name}: ${value}\r\n`)
      .join('');

  abort() {
    this.#request?.removeAllListeners().on('error', () => {});
    this.#incoming?.removeAllListeners().on('error', () => {});
    this.#request?.destroy();
  }

  send(body) {
    const isForm = body instanceof FormData;
    const bytes = isForm ? JSON.stringify(body.getParts()) : (contents.get(body) ?? body ?? '');
    if (isForm) this.#headers['Content-Type'] ??= 'multipart/form-data; boundary=native';
    this.#request = http.request(new RealUrl(this.url), { method: this.method, headers: this.#headers });
    this.#request.on('response', (incoming) => this.#receive(incoming)).on('error', () => this.#fail());
    const total = Buffer.byteLength(bytes);
    this.#request.end(bytes, () => this.upload.onprogress?.({ loaded: total, total }));
  }

  #receive(incoming) {
    if (incoming.statusCode === 302) {
      this.url = new RealUrl(incoming.resume().headers.location, this.url).href;
      this.#request = http.get(this.url, (next) => this.#receive(next)).on('error', () => this.#fail());
      return;
    }
    const [chunks, isText] = [[], /^(text)?$/.test(this.#type)];
    this.#incoming = incoming;
    this.status = incoming.statusCode;
    this.#enter(2);
    this.responseURL = this.url;
    let loaded = 0;
    if (isText) incoming.setEncoding(/8859-1/.test(incoming.headers['content-type']) ? 'latin1' : 'utf8');
    incoming.on('error', () => this.#fail());
    incoming.on('data', (chunk) => {
      if (isText) this.#text += chunk;
      else chunks.push(chunk);
      if (isText) this.#enter(3);
      this.onprogress?.({ loaded: (loaded += Buffer.byteLength(chunk)) });
    });
    incoming.on('end', () => {
      const blob = new Blob();
      contents.set(blob, Buffer.concat(chunks));
      this.response = this.#type === 'blob' ? blob : new Uint8Array(contents.get(blob)).buffer;
      this.#enter(4);
      // Its load event tells no size.
      this.onload?.({});
    });
  }

  #fail() {
    this.#text = 'data: The network connection was lost.\n\n';
    this.#enter(4);
    this.onerror?.({});
  }

  #enter(state) {
    this.readyState = state;
    this.onreadystatechange?.();
  }
}

const URLSearchParams = class extends RealParams {
  get [Symbol.toStringTag]() {
    return undefined;
  }
};

const MISSING =
  'fetch Request Response Headers ReadableStream TransformStream TextDecoder TextEncoder crypto Buffer structuredClone';
for (const name of MISSING.split(' ')) delete globalThis[name];
for (const [name, value] of Object.entries({
  Blob,
  FileReader,
  FormData,
  URL,
  URLSearchParams,
  XMLHttpRequest,
}))
  Object.defineProperty(globalThis, name, { value, configurable: true });
createRequire(import.meta.url)('whatwg-fetch');
