// The sockets of one seed: two origins and the proxies, all on loopback and on ports of their own.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { certificates } from '../support/certificates.js';

export const PROXY_LOGIN = 'proxy:secret';

/** `answer(origin, request, response)` serves both origins. */
export async function openNetwork({ scheme, badProxy }, answer) {
  const servers = [];
  const sockets = new Set();
  const sessions = new Set();

  function keepUntilClosed(all, one) {
    all.add(one);
    one.on('error', () => {}).on('close', () => all.delete(one));
  }

  async function listen(server) {
    servers.push(server);
    // A server that closed idle connections could rightly fail a POST.
    server.keepAliveTimeout = 0;
    // Nothing on this side holds the process, so that whatever does is the client's.
    server.on('connection', (socket) => keepUntilClosed(sockets, socket.unref()));
    server.on('secureConnection', (socket) => socket.unref());
    server.on('session', (session) => keepUntilClosed(sessions, session));
    await once(server.listen(0, '127.0.0.1').unref(), 'listening');
    return server.address().port;
  }

  async function openOrigin(name, host) {
    const handler = (request, response) => answer(name, request, response);
    const server =
      scheme === 'https'
        ? http2.createSecureServer({ ...certificates().server, allowHTTP1: true }, handler)
        : http.createServer(handler);
    const url = `${scheme}://${host}:${await listen(server)}`;
    return { url, server, handler };
  }

  // The hosts differ as well as the ports, since cookies take no notice of ports.
  const home = await openOrigin('home', 'localhost');
  const other = await openOrigin('other', '127.0.0.1');
  const originAt = (target) => (target.includes('localhost:') ? home : other);

  /** It dials nothing, and hands what it gets straight to the origin. */
  function goodProxy() {
    return http
      .createServer((request, response) => {
        const { host, pathname, search } = new URL(request.url);
        request.url = pathname + search;
        delete request.headers['proxy-authorization'];
        originAt(host).handler(request, response);
      })
      .on('connect', (request, socket) => {
        // Or it would stay open when the client leaves in the middle of the TLS handshake.
        socket.allowHalfOpen = false;
        socket.write('HTTP/1.1 200 OK\r\n\r\n');
        originAt(request.url).server.emit('connection', socket);
      });
  }

  function openBadProxy() {
    if (badProxy === 'dead') return deadPort();
    if (badProxy === 'silent') return listen(net.createServer((socket) => socket.resume()));
    const refusal = 'HTTP/1.1 502 Bad Gateway\r\nContent-Length: 0\r\n\r\n';
    return listen(net.createServer((socket) => socket.once('data', () => socket.end(refusal))));
  }

  const proxyAt = (port) => `http://${PROXY_LOGIN}@127.0.0.1:${port}`;
  return {
    home: home.url,
    other: other.url,
    proxies: badProxy && { bad: proxyAt(await openBadProxy()), good: proxyAt(await listen(goodProxy())) },
    connections: () => sockets.size + sessions.size,
    close() {
      for (const server of servers) server.close();
      for (const open of [...sessions, ...sockets]) open.destroy();
    },
  };
}

let holder;

/** A port that was merely closed could go to another program. The near end of a connection stays ours, and refuses. */
async function deadPort() {
  if (!holder) {
    const server = net.createServer((socket) => socket.unref()).unref();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    holder = net.connect({ host: '127.0.0.1', port: server.address().port, localAddress: '127.0.0.1' });
    await once(holder, 'connect');
    holder.unref();
  }
  return holder.localPort;
}
