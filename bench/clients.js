// Each client as its own docs advise. `get` resolves to the number of bytes that came back.
import { once } from 'node:events';
import http from 'node:http';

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
  return {
    open: (url) => request(url, options),
    get: (url) => count(request(url, options)),
    postJson: (url, json) => request.post(url, { json }).json(),
    upload: (url, source) => source.pipe(request.put(url)).text(),
  };
}

async function old(name, options) {
  const { default: request } = await import(name);
  return { open: (url) => request(url, { ...options }), get: (url) => count(request(url, { ...options })) };
}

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
      postJson: async (url, json) =>
        (await request(url, { method: 'POST', headers: JSON_TYPE, body: JSON.stringify(json) })).body.json(),
    };
  },
  fetch: () => ({
    get: async (url) => (await (await fetch(url)).arrayBuffer()).byteLength,
    postJson: async (url, json) =>
      (await fetch(url, { method: 'POST', headers: JSON_TYPE, body: JSON.stringify(json) })).json(),
  }),
  async got() {
    const got = (await import('got')).default.extend({ agent: { http: pool() } });
    return { get: (url) => count(got.stream(url)), postJson: (url, json) => got.post(url, { json }).json() };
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
