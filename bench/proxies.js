// A reverse proxy in a process of its own: node bench/proxies.js NAME BACKEND
import http from 'node:http';
import { peakMemory } from './fixtures.js';

const [name, target] = process.argv.slice(2);

const HANDLERS = {
  'hyperquext/reverse-proxy': async () =>
    (await import('hyperquext/reverse-proxy')).reverseProxy(target).handler(),
  hyperprox: async () => (await import('hyperprox')).default(target).handler(),
  async 'http-proxy'() {
    const proxy = (await import('http-proxy')).default.createProxyServer({
      target,
      xfwd: true,
      agent: new http.Agent({ keepAlive: true }),
    });
    return (req, res) => proxy.web(req, res);
  },
};

const server = http
  .createServer(await HANDLERS[name]())
  .listen(0, '127.0.0.1', () => process.send(server.address().port));
const cpuBefore = process.cpuUsage();
process.on('disconnect', process.exit).on('message', () => {
  const { user, system } = process.cpuUsage(cpuBefore);
  process.send({ cpu: user + system, memory: peakMemory() });
});
