// npm run demo. PORT chooses the port.
import { createHash, randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const FILE = randomBytes(12 * 2 ** 20);
const STEP = 256 * 1024;
const SHA256 = createHash('sha256').update(FILE).digest('hex');
const POEM = ['a request is a stream,', 'it flows a line at a time,', 'and your code sits in between.'];

const STATIC = {
  '/': ['index.html', 'text/html'],
  '/page.js': ['page.js', 'text/javascript'],
  '/shout.js': ['shout.js', 'text/javascript'],
  '/style.css': ['style.css', 'text/css'],
  '/hyperquext.full.min.js': ['../../dist/hyperquext.full.min.js', 'text/javascript'],
};

const ROUTES = {
  /** Cuts the first connection of every download at 40%. */
  async '/download'(req, res) {
    const start = Number(/^bytes=(\d+)-$/.exec(req.headers.range)?.[1] ?? 0);
    if (start >= FILE.length) return res.writeHead(416).end();
    const headers = {
      etag: `"${SHA256}"`,
      'accept-ranges': 'bytes',
      'content-length': FILE.length - start,
      'content-type': 'application/octet-stream',
    };
    if (!req.headers.range) res.writeHead(200, headers);
    else
      res.writeHead(206, { ...headers, 'content-range': `bytes ${start}-${FILE.length - 1}/${FILE.length}` });
    for (let at = start; at < FILE.length && !res.destroyed; at += STEP) {
      if (!req.headers.range && at > FILE.length * 0.4) return res.destroy();
      res.write(FILE.subarray(at, at + STEP));
      await sleep(50);
    }
    res.end();
  },

  /** Reads slowly, so that there is progress to see. */
  async '/upload'(req, res) {
    let size = 0;
    for await (const chunk of req) if ((size += chunk.length) % STEP < chunk.length) await sleep(30);
    res.end(JSON.stringify({ size }));
  },

  /** Hangs up after three events, so that the page has to reconnect. */
  async '/events'(req, res) {
    const last = Number(req.headers['last-event-id']) || 0;
    res.writeHead(200, { 'content-type': 'text/event-stream' }).write('retry: 200\n\n');
    for (let id = last + 1; id <= last + 3; id++) {
      await sleep(500);
      res.write(`id: ${id}\ndata: ${new Date().toLocaleTimeString('en-GB')}\n\n`);
    }
    res.end();
  },

  async '/poem'(req, res) {
    // Without nosniff, a browser holds back the first kilobyte of plain text.
    res.writeHead(200, { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' });
    for (const line of POEM) {
      res.write(`${line}\n`);
      await sleep(500);
    }
    res.end();
  },

  async '/count'(req, res) {
    res.end(JSON.stringify({ capitals: (await text(req)).replace(/[^A-Z]/g, '').length }));
  },
};

async function handle(req, res) {
  res.setHeader('cache-control', 'no-store');
  if (ROUTES[req.url]) return ROUTES[req.url](req, res);
  const [file, type] = STATIC[req.url] ?? [];
  if (!file) return res.writeHead(404).end();
  res
    .writeHead(200, { 'content-type': `${type}; charset=utf-8` })
    .end(await readFile(new URL(file, import.meta.url)));
}

const server = http.createServer((req, res) => handle(req, res).catch(() => res.destroy()));
server.listen(process.env.PORT ?? 0, '127.0.0.1', () =>
  console.log(`The demo is at http://127.0.0.1:${server.address().port}/`),
);
