// Each client as its own docs advise. `get` resolves to the number of bytes that came back.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { promisify } from 'node:util';
import { createGunzip } from 'node:zlib';

const run = promisify(execFile);
const curl = (url, file) => run('curl', ['--silent', '--fail', '--noproxy', '*', '--output', file, url]);
const JSON_TYPE = { 'content-type': 'application/json' };

function count(stream) {
  return new Promise((resolve, reject) => {
    let size = 0;
    stream
      .on('data', (chunk) => (size += chunk.length))
      .on('end', () => resolve(size))
      .on('error', reject);
  });
}

const pool = () => new http.Agent({ keepAlive: true });

async function ours({ interceptors = 0, undici, client, ...options }) {
  const { hyperquext, devcorators } = await import('hyperquext');
  if (undici) options.basequest = (await import('hyperquext/undici')).undiciRequest();
  let request = client ? (await import('hyperquext/client')).createClient() : hyperquext;
  for (let added = 0; added < interceptors; added++)
    request = devcorators.intercept((given, next) => next(given))(request);
  const { ndjson, sse } = await import('hyperquext/streams');
  return {
    open: (url) => request(url, options),
    text: (url) => request(url).text(),
    json: (url) => request(url).json(),
    unzipped: (url) => count(request(url)),
    records: (url) => ndjson(request(url)),
    events: (url) => sse(request(url)),
    save: async (url, file) => (await import('hyperquext/download')).download(request, url, file),
    get: (url) => count(request(url, options)),
    postJson: (url, json) => request.post(url, { json }).json(),
    upload: (url, source) => source.pipe(request.put(url)).text(),
  };
}

async function old(name, options) {
  const { default: request } = await import(name);
  return { open: (url) => request(url, { ...options }), get: (url) => count(request(url, { ...options })) };
}

const fetching = (fetch) => ({
  get: async (url) => (await (await fetch(url)).arrayBuffer()).byteLength,
  text: async (url) => (await fetch(url)).text(),
  json: async (url) => (await fetch(url)).json(),
  postJson: async (url, json) =>
    (await fetch(url, { method: 'POST', headers: JSON_TYPE, body: JSON.stringify(json) })).json(),
});

const respond = async (url) => (await once(http.get(url), 'response'))[0];

/** `tls` holds the `ca` for https. */
export const CLIENTS = {
  'hyperquext, bare': (tls) => ours(tls),
  'hyperquext, keepAlive': () => ours({ keepAlive: true }),
  'hyperquext on undici': () => ours({ undici: true }),
  'hyperquext, createClient': () => ours({ client: true }),
  'hyperquext, ten interceptors': (tls) => ours({ ...tls, interceptors: 10 }),
  'hyperquext, keepAlive, ten interceptors': () => ours({ keepAlive: true, interceptors: 10 }),
  hyperquest: (tls) => old('hyperquest', tls),
  'hyperquext 0.2.12': (tls) => old('hyperquext-0.2', tls),

  createFetch: async () => fetching((await import('hyperquext/fetch')).createFetch()),
  curl: () => ({ save: curl }),
  'curl, then sync': () => ({ save: (url, file) => curl(url, file).then(() => run('sync', [file])) }),
  'node:http, zlib': () => ({ unzipped: async (url) => count((await respond(url)).pipe(createGunzip())) }),
  async 'node:http, split2'() {
    const { default: split } = await import('split2');
    return { records: async (url) => (await respond(url)).pipe(split(JSON.parse)) };
  },
  async 'node:http, eventsource-parser'() {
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
  async 'undici.request, decompress'() {
    const { Agent, interceptors, request } = await import('undici');
    const options = {
      dispatcher: new Agent().compose(interceptors.decompress()),
      headers: { 'accept-encoding': 'gzip' },
    };
    return { text: async (url) => (await request(url, options)).body.text() };
  },

  'node:http'() {
    const agent = pool();
    return {
      get: (url) =>
        new Promise((resolve, reject) =>
          http.get(url, { agent }, (res) => resolve(count(res))).on('error', reject),
        ),
      async upload(url, source) {
        const [res] = await once(source.pipe(http.request(url, { method: 'PUT', agent })), 'response');
        return String(await res.toArray());
      },
    };
  },
  async 'undici.request'() {
    const { request } = await import('undici');
    return {
      get: async (url) => count((await request(url)).body),
      json: async (url) => (await request(url)).body.json(),
      postJson: async (url, json) =>
        (await request(url, { method: 'POST', headers: JSON_TYPE, body: JSON.stringify(json) })).body.json(),
    };
  },
  fetch: () => fetching(fetch),
  async got() {
    const got = (await import('got')).default.extend({ agent: { http: pool() } });
    return {
      get: (url) => count(got.stream(url)),
      text: (url) => got(url).text(),
      json: (url) => got(url).json(),
      postJson: (url, json) => got.post(url, { json }).json(),
    };
  },
  async axios() {
    const axios = (await import('axios')).default.create({ httpAgent: pool() });
    return {
      get: async (url) => count((await axios.get(url, { responseType: 'stream' })).data),
      postJson: async (url, json) => (await axios.post(url, json)).data,
    };
  },
  async needle() {
    const { default: needle } = await import('needle');
    const agent = pool();
    return { get: (url) => count(needle.get(url, { agent })) };
  },
};
