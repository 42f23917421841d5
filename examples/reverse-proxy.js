// Two backends behind one port: node examples/reverse-proxy.js
import { once } from 'node:events';
import http from 'node:http';
import hyperquext from 'hyperquext';
import { reverseProxy } from 'hyperquext/reverse-proxy';

const servers = [];

async function listen(handler) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

const backends = new Map();
for (const name of ['users', 'orders']) {
  backends.set(
    name,
    await listen((req, res) => res.end(`${name} served ${req.url} for ${req.headers['x-forwarded-for']}`)),
  );
}

const proxy = reverseProxy((req) => backends.get(req.url.split('/')[1]));
const front = await listen(proxy.handler());

for (const path of ['/users/1', '/orders/7', '/nowhere']) {
  const req = hyperquext(front + path);
  const text = await req.text();
  console.log(req.res.statusCode, text);
}
for (const server of servers) server.close();
