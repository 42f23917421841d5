// A small shop with the habits of a real one: a login, a meta refresh, gzip, a flaky page and a dead link.
import { once } from 'node:events';
import http from 'node:http';
import { gzipSync } from 'node:zlib';

const PAGES = 4;
const ITEMS_ON_A_PAGE = 6;

function render({ pathname, searchParams }) {
  if (pathname === '/') return '<meta http-equiv="refresh" content="0; url=/items?page=1">';
  if (pathname === '/items') {
    const page = Number(searchParams.get('page'));
    const ids = Array.from(
      { length: ITEMS_ON_A_PAGE },
      (_, index) => (page - 1) * ITEMS_ON_A_PAGE + index + 1,
    );
    const next = page < PAGES ? `<a rel="next" href="?page=${page + 1}">more</a>` : '';
    return `${ids.map((id) => `<a class="item" href="/items/${id}">item</a>`).join('')}${next}`;
  }
  const id = Number(pathname.split('/')[2]);
  return id && id !== 13 ? `<h1>Café table no. ${id}</h1><span class="price">${id * 5} €</span>` : undefined;
}

export async function startSite() {
  let hasFailed = false;
  const server = http.createServer((req, res) => {
    if (req.url === '/login')
      return res.writeHead(303, { 'set-cookie': 'session=open', location: '/' }).end();
    if (req.headers.cookie !== 'session=open') return res.writeHead(403).end();
    if (req.url === '/items/7' && !hasFailed) {
      hasFailed = true;
      return res.writeHead(503, { 'retry-after': '0' }).end();
    }
    const html = render(new URL(req.url, 'http://site'));
    if (!html) return res.writeHead(404).end();
    const headers = {
      'content-type': 'text/html; charset=utf-8',
      'content-encoding': 'gzip',
      'cache-control': 'max-age=300',
    };
    res.writeHead(200, headers).end(gzipSync(html));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { origin: `http://127.0.0.1:${server.address().port}`, close: () => server.close() };
}
