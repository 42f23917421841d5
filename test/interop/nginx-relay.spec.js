// The same traffic through nginx and through our reverse proxy must look the same at each end.
import net from 'node:net';
import { assert } from 'chai';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { startNginx } from '../../scripts/nginx.js';
import { afterTest, serve, serveRaw } from '../support/servers.js';

/** The differences that docs/reverse-proxy.md lists. */
const OWN_HEADERS = /^(connection|keep-alive|server|date|x-forwarded-.*):/i;
const ODD =
  'X-Name: \xc3\xbc\xff\r\nContent-Disposition: inline; filename=\xe9\r\nX-Twice: 1\r\nX-Twice: 2\r\n';
const CHUNKED = 'Transfer-Encoding: chunked\r\n\r\n2\r\n\0\xff\r\n0\r\n\r\n';

const TRAFFIC = {
  'a GET with an odd path': [
    'GET /a/../%2f//b?x=%zz&y HTTP/1.1\r\n\r\n',
    '200 OK\r\nContent-Length: 2\r\n\r\n\0\xff',
  ],
  'header bytes and repeats': [
    `POST / HTTP/1.1\r\nContent-Length: 1\r\n${ODD}\r\nx`,
    `200 OK\r\nContent-Length: 1\r\n${ODD}\r\ny`,
  ],
  'cookies and a reason of its own': [
    'GET / HTTP/1.1\r\nCookie: a=\xa0\r\n\r\n',
    '418 Caf\xe9\r\nSet-Cookie: a=1\r\nSet-Cookie: b=2\r\nContent-Length: 0\r\n\r\n',
  ],
  'a chunked response': ['DELETE / HTTP/1.1\r\n\r\n', `200 OK\r\n${ODD}${CHUNKED}`],
  'a HEAD': ['HEAD / HTTP/1.1\r\n\r\n', '200 OK\r\nContent-Length: 99\r\n\r\n'],
  'a 304': ['GET / HTTP/1.1\r\nIf-None-Match: "1"\r\n\r\n', '304 Not Modified\r\nETag: "1"\r\n\r\n'],
  'a range': [
    'GET / HTTP/1.1\r\nRange: bytes=1-1\r\n\r\n',
    '206 Partial Content\r\nContent-Range: bytes 1-1/9\r\nContent-Length: 1\r\n\r\nb',
  ],
  'a coded body': [
    'GET / HTTP/1.1\r\nAccept-Encoding: gzip\r\n\r\n',
    '200 OK\r\nContent-Encoding: gzip\r\nContent-Length: 2\r\n\r\n\x1f\x8b',
  ],
  'a redirect': [
    'PUT / HTTP/1.1\r\nContent-Length: 2\r\n\r\nab',
    '302 Found\r\nLocation: http://other.test/\xe9\r\nContent-Length: 0\r\n\r\n',
  ],
};

function comparable(message) {
  const [head, ...body] = message.split('\r\n\r\n');
  const [first, ...lines] = head.split('\r\n');
  return [first, lines.filter((line) => !OWN_HEADERS.test(line)).sort(), body.join('\r\n\r\n')];
}

describe('the reverse proxy beside nginx', () => {
  for (const [name, [request, reply]] of Object.entries(TRAFFIC)) {
    it(name, async () => {
      let asked;
      const backend = await serveRaw((socket) =>
        socket.on('data', (data) => {
          asked += data.toString('latin1');
          if (asked.endsWith(`\r\n\r\n${request.split('\r\n\r\n')[1]}`))
            socket.end(`HTTP/1.1 ${reply}`, 'latin1');
        }),
      );
      const nginx = await startNginx(
        ([port]) =>
          `server { listen 127.0.0.1:${port}; location / { proxy_pass ${backend.url}; proxy_http_version 1.1; proxy_set_header Host $http_host; } }`,
      );
      afterTest(nginx.stop);
      async function through(port) {
        asked = '';
        const socket = net.connect(port, '127.0.0.1');
        socket.write(request.replace('\r\n', '\r\nHost: site.test\r\nConnection: close\r\n'), 'latin1');
        const answer = Buffer.concat(await socket.toArray()).toString('latin1');
        return [asked, answer].map(comparable);
      }
      assert.deepEqual(
        await through((await serve(reverseProxy(backend.url).handler())).port),
        await through(nginx.ports[0]),
      );
    });
  }
});
