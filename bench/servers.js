import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { startNginx } from '../scripts/nginx.js';
import { GiB, JSON_BODY, page, record, RECORDS } from './fixtures.js';

export async function startServers() {
  const locations = `
    location /json { default_type application/json; return 200 '${JSON.stringify(JSON_BODY)}'; }
    location /zipped/ { default_type 'text/html; charset=utf-8'; add_header content-encoding gzip; }
    location /events { default_type text/event-stream; }
    location / { add_header cache-control no-store; }`;
  const nginx = await startNginx(
    ([plain, secure, http2], tls) =>
      `server { listen 127.0.0.1:${plain} backlog=4096; listen 127.0.0.1:${secure} ssl; ${tls} ${locations} }
       server { listen 127.0.0.1:${http2} ssl http2; ${tls} ${locations} }`,
  );
  // Sparse, so it takes no room.
  writeFileSync(`${nginx.root}/${GiB}`, '');
  truncateSync(`${nginx.root}/${GiB}`, GiB);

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

  return {
    sizes,
    plain: `http://127.0.0.1:${nginx.ports[0]}`,
    secure: `https://127.0.0.1:${nginx.ports[1]}`,
    http2: `https://127.0.0.1:${nginx.ports[2]}`,
    stop: nginx.stop,
  };
}
