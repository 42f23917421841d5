import http from 'node:http';

const server = http.createServer((req, res) => res.end('ok'));
server.listen({ port: 0, host: '127.0.0.1', backlog: 1 }, () => process.send(server.address().port));
