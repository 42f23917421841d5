// The server of the portable specs. A spec posts a list of replies and gets a URL that gives them
// in turn, the last one for good; it can then ask what the server saw.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import { pattern } from './pattern.js';

const CHUNK = 64 * 1024;
const HTTP2_OPTIONS = { allowHTTP1: true, maxSendHeaderBlockLength: 1 << 20, maxSessionMemory: 1024 };

/**
 * Listens on two ports, which are two origins. `fallback` serves every other path.
 * With an `identity`, which is a key and a certificate, it offers HTTP/2 over TLS.
 */
export async function startScriptedServer(fallback = (req, res) => res.writeHead(404).end(), identity) {
  const scripts = [];

  async function handle(req, res) {
    const [, kind, id] = req.url.split(/[/?]/);
    if (kind === 'script') {
      const replies = JSON.parse(Buffer.concat(await req.toArray()));
      return res.end(String(scripts.push({ replies, log: [] }) - 1));
    }
    if (kind === 'log')
      return res.writeHead(200, { 'cache-control': 'no-store' }).end(JSON.stringify(scripts[id].log));
    if (kind !== 's') return fallback(req, res);

    allowOrigin(req, res);
    if (req.headers['access-control-request-method']) return res.end();
    const { replies, log } = scripts[id];
    const entry = {
      method: req.method,
      url: req.url,
      headers: req.stream ? asInHttp1(req.headers) : req.headers,
      port: req.socket.remotePort,
      at: Date.now(),
      sent: 0,
    };
    res.on('close', () =>
      Object.assign(entry, {
        closed: true,
        finished: req.stream ? !req.stream.aborted && !req.stream.rstCode : res.writableFinished,
      }),
    );
    await answer(replies[Math.min(log.push(entry), replies.length) - 1], req, res, entry).catch(() =>
      res.destroy(),
    );
  }

  const sockets = new Set();
  const servers = [0, 1].map(() =>
    (identity
      ? http2.createSecureServer({ ...identity, ...HTTP2_OPTIONS }, handle)
      : http.createServer({ maxHeaderSize: 1 << 20, keepAliveTimeout: 60_000 }, handle)
    )
      .on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))))
      .listen(0, '127.0.0.1'),
  );
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const [origin, otherOrigin] = servers.map(
    (server) => `${identity ? 'https' : 'http'}://127.0.0.1:${server.address().port}`,
  );
  return {
    origin,
    otherOrigin,
    close() {
      for (const server of servers) server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

function asInHttp1(headers) {
  const plain = Object.entries(headers).filter(([name]) => !name.startsWith(':'));
  return { host: headers[':authority'], ...Object.fromEntries(plain) };
}

/** Not by `writeHead`, which ends a body a turn after its last byte. Node sends only one Content-Type line. */
function respond(stream, status, headers) {
  const fields = { ...headers, ':status': status };
  if (Array.isArray(fields['content-type'])) fields['content-type'] = fields['content-type'].join(', ');
  stream.respond(fields);
  return stream;
}

/** Other requests share the connection, so only the stream is cut. Its `close` would first end the body. */
function reset(stream) {
  stream.destroy(new Error('the script says so'));
}

function allowOrigin(req, res) {
  if (!req.headers.origin) return;
  res.setHeader('access-control-allow-origin', req.headers.origin);
  res.setHeader('access-control-allow-credentials', 'true');
  res.setHeader('access-control-allow-headers', req.headers['access-control-request-headers'] ?? '');
  res.setHeader('access-control-allow-methods', req.headers['access-control-request-method'] ?? '');
  res.setHeader('access-control-expose-headers', '*');
}

async function receive(req, entry) {
  const chunks = [];
  for await (const chunk of req) chunks.push(chunk);
  const body = Buffer.concat(chunks);
  const sha256 = createHash('sha256').update(body).digest('hex');
  Object.assign(entry, { whole: true, size: body.length, sha256, text: body.toString('utf8', 0, CHUNK) });
  return body;
}

async function answer(reply, req, res, entry) {
  const received = await receive(req, entry);
  if (reply.delay) await sleep(reply.delay);
  if (reply.silent) return;
  if (reply.hangUp) return req.stream ? reset(req.stream) : req.socket.destroy();

  const given = reply.echo
    ? received
    : Buffer.from(reply.base64 ?? reply.body ?? '', reply.base64 ? 'base64' : 'utf8');
  const size = reply.endless ? 2 ** 32 : (reply.size ?? given.length);
  const slice = (from, to) => {
    if (reply.endless && given.length)
      return Buffer.alloc(Math.ceil(CHUNK / given.length) * given.length, given);
    return reply.size || reply.endless ? pattern(to - from, from) : given.subarray(from, to);
  };
  const headers = {
    'cache-control': 'no-store',
    'content-type': 'application/octet-stream',
    ...reply.headers,
  };
  let [status, start, end] = [reply.status ?? 200, 0, size];

  const range = reply.ranges && /^bytes=(\d+)-(\d*)$/.exec(req.headers.range);
  if (reply.ranges) headers['accept-ranges'] = 'bytes';
  const validator = req.headers['if-range'];
  if (
    range &&
    (!validator || reply.ignoreIfRange || [headers.etag, headers['last-modified']].includes(validator))
  ) {
    start = Number(range[1]) + (reply.rangeShift ?? 0);
    end = Math.min(range[2] ? Number(range[2]) + 1 : size, start + (reply.maxRange ?? size));
    status = 206;
    headers['content-range'] = `bytes ${start}-${end - 1}/${size}`;
  }
  if (!reply.chunked && !reply.endless && status !== 204 && status !== 304)
    headers['content-length'] ??= end - start;
  for (const name in headers) if (headers[name] === null) delete headers[name];
  const body = req.stream ? respond(req.stream, status, headers) : res.writeHead(status, headers);

  const stop = Math.min(end, start + (reply.cutAfter ?? reply.stallAfter ?? Infinity));
  for (let at = start; at < stop && !body.destroyed;) {
    const chunk = slice(at, Math.min(stop, at + (reply.chunkSize ?? CHUNK)));
    at += chunk.length;
    entry.sent += chunk.length;
    // No pause follows the last byte, since the client may send its next request at once.
    if (at === end && reply.cutAfter === undefined) return body.end(chunk);
    await new Promise((resolve) => body.write(chunk, resolve));
    if (reply.interval) await sleep(reply.interval);
  }
  if (reply.stallAfter !== undefined) return body.write('');
  if (reply.cutAfter === undefined || reply.cutAfter > end - start) return body.end();
  body.write('');
  // The pause lets a browser hand on what it has before it learns of the cut.
  await sleep(reply.cutDelay ?? 40);
  if (req.stream) reset(req.stream);
  else req.socket.end();
}
