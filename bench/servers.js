import { once } from 'node:events';
import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { startNginx } from '../scripts/nginx.js';
import { GiB, JSON_BODY, MiB, page, record, RECORDS } from './fixtures.js';

/** nginx, and a Node server for the two things it cannot do: count an upload, and hold a stream open. */
export async function startServers() {
  const locations = `
    location /small { return 200 '${'x'.repeat(1024)}'; }
    location /json { default_type application/json; return 200 '${JSON.stringify(JSON_BODY)}'; }
    location /zipped/ { default_type 'text/html; charset=utf-8'; add_header content-encoding gzip; }
    location /events { default_type text/event-stream; }
    location / { add_header cache-control no-store; }
    location /page { default_type text/html; return 200 '<!doctype html>'; }
    location /project/ { alias ${path.resolve()}/; default_type text/javascript; types {} }`;
  const nginx = await startNginx(
    ([plain, secure], tls) =>
      `server { listen 127.0.0.1:${plain} backlog=4096; listen 127.0.0.1:${secure} ssl; ${tls} ${locations} }`,
  );
  for (const size of [256 * MiB, GiB, 10 * GiB]) {
    // Sparse, so they take no room.
    writeFileSync(`${nginx.root}/${size}`, '');
    truncateSync(`${nginx.root}/${size}`, size);
  }

  mkdirSync(`${nginx.root}/zipped`);
  const sizes = {};
  for (const [name, text] of Object.entries({
    small: page(1000),
    page: page(120_000),
    large: page(7e6).repeat(10),
  })) {
    writeFileSync(`${nginx.root}/zipped/${name}`, gzipSync(text));
    sizes[name] = name === 'large' ? Buffer.byteLength(text) : text.length;
  }
  const records = Array.from({ length: RECORDS }, (_, id) => record(id));
  writeFileSync(`${nginx.root}/records`, records.map((text) => `${text}\n`).join(''));
  writeFileSync(`${nginx.root}/events`, records.map((text, id) => `id: ${id}\ndata: ${text}\n\n`).join(''));

  const node = http.createServer({ requestTimeout: 0 }, (req, res) => {
    if (req.method === 'GET') return res.write('open');
    let size = 0;
    req.on('data', (chunk) => (size += chunk.length)).on('end', () => res.end(String(size)));
  });
  await once(node.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');

  return {
    sizes,
    scratch: nginx.root,
    plain: `http://127.0.0.1:${nginx.ports[0]}`,
    secure: `https://127.0.0.1:${nginx.ports[1]}`,
    node: `http://127.0.0.1:${node.address().port}`,
    stop: () => Promise.all([nginx.stop(), node.close().closeAllConnections()]),
  };
}
