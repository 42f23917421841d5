import { serveRaw } from './servers.js';

/** Answers at the first bytes of a request, and reads on. `received` is the text of all that has come. */
export async function serveEarly(status = 200) {
  const server = await serveRaw((socket) =>
    socket
      .on('data', (bytes) => (server.received += bytes))
      .once('data', () => socket.write(`HTTP/1.1 ${status} Early\r\nContent-Length: 3\r\n\r\nok\n`)),
  );
  return Object.assign(server, { received: '' });
}

/** Whether "a" and "b" have come as the chunks of a whole upload. */
export const hasBoth = ({ received }) => received.endsWith('a\r\n1\r\nb\r\n0\r\n\r\n');
