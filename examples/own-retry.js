// A decorator that retries, written against the public exports alone: node examples/own-retry.js
import { once } from 'node:events';
import http from 'node:http';
import hyperquext, { devcorators, helpers } from 'hyperquext';

const patient = devcorators.intercept(async (options, next, context) => {
  for (let attempt = 1; ; attempt++) {
    const mayRepeat = () =>
      attempt < (options.attempts ?? 3) && helpers.isIdempotent(options.method) && context.canReplay(options);
    try {
      const res = await next(options);
      if (res.statusCode < 500 || !mayRepeat()) return res;
      helpers.discard(res);
      context.emit('again', res.statusCode);
    } catch (error) {
      if (!helpers.isNetworkFailure(error) || !mayRepeat()) throw error;
      context.emit('again', error.code);
    }
    await helpers.sleep(50 * attempt, context.signal);
  }
});

const moods = [
  (req) => req.socket.destroy(),
  (req, res) => res.writeHead(503).end(),
  (req, res) => req.pipe(res),
];
const server = http.createServer((req, res) => moods.shift()(req, res)).listen(0, '127.0.0.1');
await once(server, 'listening');

const req = patient(hyperquext).put(`http://127.0.0.1:${server.address().port}/`).end('third time lucky');
console.log(await req.on('again', (reason) => console.log(`${reason}: trying again`)).text());
server.close();
