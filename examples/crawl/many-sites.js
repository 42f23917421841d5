// Fifty sites on loopback for large.js. Their pages form a tree, and each links to one that robots.txt forbids.
import { once } from 'node:events';
import http from 'node:http';

const SITES = 50;
const pagesEach = Number(process.argv[2]) / SITES;

function answer(req, res) {
  if (req.url === '/robots.txt') return res.end('User-agent: example-crawler\nDisallow: /private\n');
  const page = Number(req.url.slice(1));
  if (!(page < pagesEach)) return res.writeHead(404).end();
  const children = Array.from({ length: 10 }, (_, index) => page * 10 + index + 1).filter(
    (child) => child < pagesEach,
  );
  res
    .setHeader('content-type', 'text/html')
    .end([...children, 0, 'private'].map((link) => `<a href="/${link}">link</a>`).join('\n'));
}

const servers = Array.from({ length: SITES }, () => http.createServer(answer).listen(0, '127.0.0.1'));
await Promise.all(servers.map((server) => once(server, 'listening')));
process
  .on('disconnect', process.exit)
  .send(servers.map((server) => `http://127.0.0.1:${server.address().port}`));
