import http from 'node:http';
import net from 'node:net';
import { serve, serveRaw, serveTls } from './servers.js';

function splice(client, port, established) {
  const upstream = net.connect(port, '127.0.0.1', () => {
    client.write(established);
    client.pipe(upstream).pipe(client);
  });
  upstream.on('error', () => client.destroy()).on('close', () => setImmediate(() => client.resume()));
  client.on('close', () => upstream.destroy());
}

/** A forward proxy that finds every host on loopback. `seen` lists what it was asked. */
export async function httpProxy({ secure, refuse, requestCert } = {}) {
  const seen = [];
  const server = await (secure ? serveTls : serve)(
    (req, res) => {
      seen.push(req);
      if (refuse) return res.writeHead(refuse).end('from the proxy');
      const { port, pathname, search } = new URL(req.url);
      const headers = { ...req.headers };
      delete headers['proxy-authorization'];
      const options = {
        host: '127.0.0.1',
        port,
        path: pathname + search,
        method: req.method,
        headers,
        agent: false,
      };
      req.pipe(
        http.request(options, (answer) => answer.pipe(res.writeHead(answer.statusCode, answer.headers))),
      );
    },
    secure ? { requestCert, rejectUnauthorized: false } : undefined,
  );
  server.on('connect', (req, socket) => {
    seen.push(Object.assign(req, { shown: Boolean(socket.getPeerX509Certificate?.()) }));
    if (refuse) socket.end(`HTTP/1.1 ${refuse} No\r\nContent-Length: 2\r\n\r\nno`);
    else splice(socket, req.url.split(':').at(-1), 'HTTP/1.1 200 Established\r\n\r\n');
  });
  return Object.assign(server, { seen });
}

/** A SOCKS5 proxy that wants the password `p@ss`. `seen` lists the hosts it was asked for. */
export async function socksProxy() {
  const seen = [];
  const server = await serveRaw((socket) => {
    const steps = [
      () => socket.write(Buffer.of(5, 2)),
      (login) => socket.write(Buffer.of(1, login.toString().endsWith('\x04p@ss') ? 0 : 1)),
      (request) => {
        seen.push(request[3] === 3 ? request.subarray(5, -2).toString() : request.subarray(4, -2).join('.'));
        splice(socket, request.readUInt16BE(request.length - 2), Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0));
      },
    ];
    socket.on('data', (bytes) => steps.shift()?.(bytes));
  });
  return Object.assign(server, { seen });
}
