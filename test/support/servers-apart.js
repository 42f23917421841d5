// A TLS server and two proxies for a worker thread, where they answer even while the spec's thread is held.
import { parentPort } from 'node:worker_threads';
import { certificates } from './certificates.js';
import { httpProxy, socksProxy } from './proxies.js';
import { serveTls } from './servers.js';

const [site, http, socks] = await Promise.all([
  serveTls((req, res) => res.end('ok')),
  httpProxy(),
  socksProxy(),
]);
parentPort.postMessage({
  port: site.port,
  ca: certificates().server.cert,
  httpPort: http.port,
  socksPort: socks.port,
});
