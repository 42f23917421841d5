// Each client as one function: (url, { body, keepAlive, proxy, retryDelay, onRetry, total }) => text.
// Where a client does not follow redirects or decompress, that is done for it here.
const http = require('node:http');
const https = require('node:https');
const tls = require('node:tls');
const { gunzipSync } = require('node:zlib');

const methodOf = (body) => (body ? 'POST' : 'GET');

/** Sends the request, and reads the stream that `streamOf` picks. */
function exchange(req, body, streamOf = () => req) {
  return new Promise((resolve, reject) => {
    req.on('error', reject).on('response', (res) => {
      const chunks = [];
      streamOf(res)
        .on('error', reject)
        .on('data', (chunk) => chunks.push(Buffer.from(chunk)))
        .on('end', () => resolve({ res, bytes: Buffer.concat(chunks) }));
    });
    if (body || req instanceof http.OutgoingMessage) req.end(body);
  });
}

const byHand = (hop) =>
  async function send(url, options = {}) {
    const { res, bytes } = await hop(url, options);
    if (res.statusCode === 302) return send(new URL(res.headers.location, url).href, options);
    if (res.statusCode !== 200) throw new Error(`status ${res.statusCode}: ${bytes}`);
    return String(res.headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes);
  };

/** The arguments of `request` for a URL behind a proxy. */
async function throughProxy(url, proxy) {
  const { protocol, host, hostname } = new URL(url);
  if (protocol === 'http:') return [proxy, { path: url, headers: { host } }];
  const socket = await new Promise((resolve, reject) => {
    const req = http.request(proxy, { method: 'CONNECT', path: host }).on('error', reject);
    req.on('connect', (res, tunnel) => resolve(tunnel)).end();
  });
  return [url, { createConnection: () => tls.connect({ socket, host: hostname }) }];
}

async function plain(url, { body, proxy, retryDelay, onRetry, total }) {
  const [target, options] = proxy ? await throughProxy(url, proxy) : [url];
  const req = (url.startsWith('https:') ? https : http).request(target, {
    ...options,
    method: methodOf(body),
  });
  if (total)
    setTimeout(() => req.destroy(Object.assign(new Error('too slow'), { code: 'ETIMEDOUT' })), total);
  const answer = await exchange(req, body, (res) => res);
  if (!retryDelay) return answer;
  await new Promise((resolve) => onRetry(setTimeout(resolve, retryDelay)));
  return plain(url, {});
}

function bare(transport) {
  const hyperquext = require('hyperquext');
  const { retry } = require('hyperquext/decorators');
  const { proxyquest, request, tunnelquest } = require('hyperquext/decorquest');
  return byHand((url, { body, onRetry = () => {}, total, ...rest }) => {
    const basequest = rest.proxy ? tunnelquest(proxyquest(transport ?? request)) : transport;
    const options = { ...rest, basequest, method: methodOf(body), timeout: total && { total } };
    const req = (rest.retryDelay ? retry(hyperquext) : hyperquext)(url, options);
    return exchange(req.on('retry', onRetry), body);
  });
}

function full(basequest) {
  const client = require('hyperquext/client').createClient({ basequest });
  return (url, { onRetry = () => {}, total, ...rest } = {}) =>
    client(url, {
      ...rest,
      method: methodOf(rest.body),
      timeout: total && { total },
      // A second attempt would hide a failure of the first.
      retry: Boolean(rest.retryDelay),
    })
      .on('retry', onRetry)
      .text();
}

const undici = () => require('hyperquext/undici').undiciRequest();

// A client's modules load when it is made.
module.exports = {
  'http.request': () => byHand(plain),
  hyperquext: () => bare(),
  createClient: () => full(),
  'hyperquext on undici': () => bare(undici()),
  'createClient on undici': () => full(undici()),
};
