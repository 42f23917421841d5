// Each client as its own docs advise, with its connections reused. `count` resolves to the number of bytes that came back.
import { once } from 'node:events';
import http from 'node:http';
import { createGunzip } from 'node:zlib';

const JSON_TYPE = { 'content-type': 'application/json' };
const posting = (json) => ({ method: 'POST', headers: JSON_TYPE, body: JSON.stringify(json) });
const pool = () => new http.Agent({ keepAlive: true });
const respond = async (url) => (await once(http.get(url), 'response'))[0];

function count(stream) {
  return new Promise((resolve, reject) => {
    let size = 0;
    stream
      .on('data', (chunk) => (size += chunk.length))
      .on('end', () => resolve(size))
      .on('error', reject);
  });
}

function parse(stream) {
  return new Promise((resolve, reject) => {
    const chunks = [];
    stream
      .on('data', (chunk) => chunks.push(chunk))
      .on('end', () => resolve(JSON.parse(Buffer.concat(chunks))))
      .on('error', reject);
  });
}

async function ours(options) {
  const client = (await import('hyperquext/client')).createClient(options);
  const { ndjson, sse } = await import('hyperquext/streams');
  return {
    json: (url) => client(url).json(),
    post: (url, json) => client.post(url, { json }).json(),
    text: (url) => client(url).text(),
    count: (url) => count(client(url)),
    records: (url) => ndjson(client(url)),
    events: (url) => sse(client(url)),
  };
}

async function bare(name, options) {
  const { default: request } = await import(name);
  return { count: (url) => count(request(url, options)), json: (url) => request(url, options).json() };
}

const fetching = (fetch) => ({ json: async (url) => (await fetch(url)).json() });

async function undici(dispatcherOf, headers) {
  const library = await import('undici');
  const dispatcher = dispatcherOf(library);
  const send = async (url, more) => (await library.request(url, { dispatcher, headers, ...more })).body;
  return {
    json: async (url) => (await send(url)).json(),
    post: async (url, json) => (await send(url, posting(json))).json(),
    text: async (url) => (await send(url)).text(),
  };
}

/** Each gets the job, whose `ca` is set for https. */
export const CLIENTS = {
  createClient: ({ ca, http2 }) => ours({ ca, http2 }),
  'createClient on undici': async () =>
    ours({ basequest: (await import('hyperquext/undici')).undiciRequest() }),
  createFetch: async () => fetching((await import('hyperquext/fetch')).createFetch()),
  'the bare client': ({ ca, http2 }) => bare('hyperquext', http2 && { ca, http2 }),

  hyperquest: () => bare('hyperquest'),
  fetch: () => fetching(fetch),
  'undici.request': ({ ca }) => undici(({ Agent }) => new Agent({ connect: { ca } })),
  'undici with allowH2': ({ ca }) => undici(({ Agent }) => new Agent({ allowH2: true, connect: { ca } })),
  'undici with decompress': () =>
    undici(({ Agent, interceptors }) => new Agent().compose(interceptors.decompress()), {
      'accept-encoding': 'gzip',
    }),
  async got() {
    const got = (await import('got')).default.extend({ agent: { http: pool() } });
    return { json: (url) => got(url).json() };
  },
  async axios() {
    const axios = (await import('axios')).default.create({ httpAgent: pool() });
    return { json: async (url) => (await axios.get(url)).data };
  },
  async ky() {
    const { default: ky } = await import('ky');
    return { json: (url) => ky(url).json() };
  },

  'node:http': () => ({ count: async (url) => count(await respond(url)) }),
  'node:http and zlib': () => ({ count: async (url) => count((await respond(url)).pipe(createGunzip())) }),
  async 'node:http2'({ url, ca }) {
    const { origin, pathname } = new URL(url);
    // The windows of docs/http2.md.
    const session = (await import('node:http2')).connect(origin, {
      ca,
      settings: { initialWindowSize: 2 ** 22 },
    });
    await once(session, 'connect');
    session.setLocalWindowSize(2 ** 25);
    const get = () => session.request({ ':path': pathname });
    return { count: () => count(get()), json: () => parse(get()) };
  },
  async split2() {
    const { default: split } = await import('split2');
    return { records: async (url) => (await respond(url)).pipe(split(JSON.parse)) };
  },
  async 'eventsource-parser'() {
    const { createParser } = await import('eventsource-parser');
    async function* events(url) {
      const parsed = [];
      const parser = createParser({ onEvent: (event) => parsed.push(event) });
      for await (const text of (await respond(url)).setEncoding('utf8')) {
        parser.feed(text);
        for (const event of parsed.splice(0)) yield event;
      }
    }
    return { events };
  },
};
