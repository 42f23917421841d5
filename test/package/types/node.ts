import fs from 'node:fs';
import http from 'node:http';
import { pipeline } from 'node:stream/promises';
import { parse } from 'node:url';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { servertest } from 'hyperquext/servertest';
import { undiciRequest } from 'hyperquext/undici';
import { z } from 'zod';

const url = 'http://localhost/';

export async function use(): Promise<string> {
  const options = {
    agent: new http.Agent(),
    ca: fs.readFileSync('ca'),
    rejectUnauthorized: true,
    localAddress: '127.0.0.1',
  };
  await pipeline(fs.createReadStream('in'), hyperquext.post(url, options), fs.createWriteStream('out'));
  hyperquext(parse(url), (error, res) => error ?? res?.pipe(process.stdout));
  const client = createClient({ basequest: undiciRequest({ http2: true }) });
  const proxy = reverseProxy((req) => req.headers.host, { request: client }).on('route', (_req, address) =>
    address.trim(),
  );
  const server = http.createServer(proxy.handler()).on('upgrade', proxy.upgrade());
  (await servertest(server, '/').result()).statusCode.toFixed();
  const { name } = await client(url, { body: fs.createReadStream('in') }).json(
    z.object({ name: z.string() }),
  );
  return name;
}

export async function chunks(): Promise<void> {
  const req = hyperquext(url).on('data', (chunk) => chunk satisfies Uint8Array);
  req.emit('data', new Uint8Array());
  for await (const chunk of req.setEncoding('base64url')) chunk satisfies Buffer;
  await req.toArray();
}
