// Servers for one test each. They are closed when it ends.
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { certificates } from './certificates.js';

const cleanups = [];

export function afterTest(cleanup) {
  cleanups.push(cleanup);
}

export async function closeServers() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
}

/** Adds `url`, `port`, `sockets` (those open now) and `accepted` (a count) to the server. */
export async function listen(server, { scheme = 'http', host = '127.0.0.1' } = {}) {
  Object.assign(server, { sockets: new Set(), accepted: 0 });
  server.on('connection', (socket) => {
    server.accepted++;
    server.sockets.add(socket.on('close', () => server.sockets.delete(socket)).on('error', () => {}));
  });
  await once(server.listen({ port: 0, host, backlog: 2048 }), 'listening');
  afterTest(() => {
    server.close();
    for (const socket of server.sockets) socket.destroy();
  });
  const { port } = server.address();
  return Object.assign(server, {
    port,
    url: `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}`,
  });
}

export const serve = (handler, where) => listen(http.createServer(handler), where);

export const serveRaw = (onSocket) => listen(net.createServer(onSocket));

export function serveTls(handler, options) {
  return listen(https.createServer({ ...certificates().server, ...options }, handler), { scheme: 'https' });
}

/**
 * A loopback port that refuses connections until the test ends. It is the near end of a connection:
 * a port that was only free could be given to a server of a spec that runs beside this one.
 */
export async function closedPort() {
  const { port } = await serveRaw();
  const holder = net.connect({ port, host: '127.0.0.1', localAddress: '127.0.0.1' }).on('error', () => {});
  afterTest(() => holder.destroy());
  await once(holder, 'connect');
  return holder.localPort;
}

/** A resolver that finds every name on loopback. */
export function lookup(hostname, options, callback) {
  const found = options.all ? [[{ address: '127.0.0.1', family: 4 }]] : ['127.0.0.1', 4];
  setImmediate(callback, null, ...found);
}

export async function scratchFolder() {
  const folder = await mkdtemp(path.join(tmpdir(), 'hyperquext-'));
  // A file cache may still be trimming itself.
  afterTest(() => rm(folder, { recursive: true, force: true, maxRetries: 10 }));
  return folder;
}

/** Answers each request with these bytes, one character for each. `then` is a method of the socket. */
export const serveBytes = (text, then = 'end') =>
  serveRaw((socket) => socket.on('data', () => socket.write(text, 'latin1', () => socket[then]?.())));

/** The warnings that the process gives until the test ends. */
export function warnings() {
  const heard = [];
  const { emitWarning } = process;
  process.emitWarning = (message) => heard.push(String(message));
  afterTest(() => (process.emitWarning = emitWarning));
  return heard;
}

export function setEnvironment(variables) {
  Object.assign(process.env, variables);
  afterTest(() => Object.keys(variables).forEach((name) => delete process.env[name]));
}
