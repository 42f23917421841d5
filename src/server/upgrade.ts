import { createServer, ServerResponse, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { ignore, type RequestProxy } from '../core/toolkit.js';
import { responseHeaders } from './forwarded-headers.js';

/** A response on the socket of an upgrade request, for every answer but a 101. */
export function createResponseOnSocket(req: IncomingMessage, socket: Duplex): ServerResponse {
  const res = new ServerResponse(req);
  res.shouldKeepAlive = false;
  res.assignSocket(socket as Socket);
  // Node's server has let go of the socket, and neither listens for its errors nor passes on its drain.
  socket
    .on('error', ignore)
    .on('drain', () => res.emit('drain'))
    .on('end', () => {
      if (res.socket) socket.destroy();
    });
  return res.on('finish', () => socket.end(() => socket.destroy()));
}

/** Older Nodes stop parsing at the head of an upgrade request, and newer ones read its body as usual. */
export function isBodyOnSocket(req: IncomingMessage): boolean {
  return req.complete && !req.readableLength && !req.readableDidRead;
}

/** Has Node parse an upgrade request once more, as a plain one and as the last on its connection. */
export function reparseAsPlainRequest(
  req: IncomingMessage,
  socket: Duplex,
  rest: Buffer,
  handle: (req: IncomingMessage, res: ServerResponse) => void,
): void {
  let head = `${req.method} ${req.url} HTTP/${req.httpVersion}\r\nConnection: close\r\n`;
  for (let at = 0; at < req.rawHeaders.length; at += 2) {
    if (!/^upgrade$/i.test(req.rawHeaders[at]!))
      head += `${req.rawHeaders[at]}: ${req.rawHeaders[at + 1]}\r\n`;
  }
  socket.unshift(Buffer.concat([Buffer.from(`${head}\r\n`, 'latin1'), rest]));
  const server = createServer({ maxHeaderSize: head.length + 1024 });
  server.once('request', handle).emit('connection', socket);
}

/** If the backend switches protocols, joins its socket to the client's. */
export function tunnelOnUpgrade(upstream: RequestProxy, res: ServerResponse, head: Buffer): void {
  upstream.on('request', (sent) => {
    sent.on('upgrade', (answer: IncomingMessage, backend: Socket, backendHead: Buffer) => {
      const client = res.socket!;
      // Aborting any sooner would destroy the socket that has just been handed over.
      sent.prependOnceListener('close', () => upstream.abort());
      res.detachSocket(client);

      const headers = {
        ...responseHeaders(answer, false),
        Connection: 'Upgrade',
        Upgrade: answer.headers.upgrade!,
      };
      const lines = Object.entries(headers).flatMap(([name, values]) =>
        [values].flat().map((value) => `${name}: ${value}\r\n`),
      );
      client.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.join('')}\r\n`, 'latin1');
      forward(backend, client, backendHead);
      forward(client, backend, head);
    });
  });
}

function forward(from: Socket, to: Socket, alreadyRead: Buffer): void {
  to.setNoDelay(true).write(alreadyRead);
  from.on('error', ignore).on('close', (failed) => (failed ? to.destroy() : to.destroySoon()));
  from.pipe(to);
}
