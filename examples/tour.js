// npm start           a download, an upload and a redirect, through a server of its own
// npm start -- URL    that URL to standard output
// npm start -- URL FILE    that URL to a file or a folder; run it again to go on after a stop
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';

import { download } from 'hyperquext/download';

const MiB = 2 ** 20;

function* mebibytes(count) {
  for (let index = 0; index < count; index++) yield Buffer.alloc(MiB, index);
}

async function digest(chunks) {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of chunks) {
    hash.update(chunk);
    size += chunk.length;
  }
  return `${size / MiB} MiB, sha256 ${hash.digest('hex').slice(0, 12)}`;
}

async function tour() {
  const server = http.createServer(async (req, res) => {
    if (req.url === '/download') Readable.from(mebibytes(32)).pipe(res);
    else if (req.url === '/upload') res.end(await digest(req));
    else if (req.url === '/old') res.writeHead(301, { location: '/new' }).end();
    else res.end('you found it');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;

  console.log('download   hyperquext(url).pipe(sink)');
  console.log(`           received ${await pipeline(hyperquext(`${origin}/download`), digest)}`);

  console.log('upload     source.pipe(hyperquext.post(url))');
  console.log(
    `           the server got ${await Readable.from(mebibytes(32))
      .pipe(hyperquext.post(`${origin}/upload`))
      .text()}`,
  );

  console.log('redirect   hyperquextDirect(hyperquext)(url, { maxRedirects: 5 })');
  const req = hyperquext.decorators.hyperquextDirect(hyperquext)(`${origin}/old`, { maxRedirects: 5 });
  req.on('redirect', (res) => console.log(`           ${res.statusCode} to ${res.headers.location}`));
  console.log(`           ${await req.text()} at ${req.res.url}`);

  server.close();
}

async function save(url, destination) {
  let shownAt = 0;
  function onProgress({ transferred, total }) {
    if (Date.now() - shownAt < (process.stderr.isTTY ? 100 : 5000) && transferred !== total) return;
    shownAt = Date.now();
    const bar = total ? `[${'#'.repeat(Math.floor((30 * transferred) / total)).padEnd(30)}] ` : '';
    process.stderr.write(`${bar}${(transferred / MiB).toFixed(1)} MiB${process.stderr.isTTY ? '\r' : '\n'}`);
  }
  // npm runs a script in the package's folder.
  const { path, bytes } = await download(
    createClient(),
    url,
    resolve(process.env.INIT_CWD ?? '', destination),
    { onProgress },
  );
  console.error(`\nsaved ${bytes} bytes to ${path}`);
}

const [url, destination] = process.argv.slice(2);
try {
  if (destination) await save(url, destination);
  else await (url ? pipeline(createClient()(url), process.stdout) : tour());
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
