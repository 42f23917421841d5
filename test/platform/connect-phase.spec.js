import http from 'node:http';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { failure, transport, via } from '../support/portable.js';
import { printedBy } from '../support/child.js';
import { closedPort, serve, serveRaw } from '../support/servers.js';

const ok = (req, res) => res.end('ok');

describe('what counts as connecting', () => {
  it('is not the wait in a queue', async () => {
    const { url } = await serve((req, res) => setTimeout(ok, 400, req, res));
    const { Agent } = await import('undici');
    const { undiciRequest } = await import('hyperquext/undici');
    const limited =
      transport === 'http'
        ? { agent: new http.Agent({ maxSockets: 1 }) }
        : { basequest: undiciRequest({ dispatcher: new Agent({ connections: 1 }) }) };
    const client = createClient({
      ...limited,
      retry: false,
      timeout: { connect: 700, response: 1400, idle: 1400 },
    });
    assert.equal((await Promise.all([1, 2, 3, 4, 5].map(() => client(url).text()))).join(''), 'ok'.repeat(5));
  });

  it('lets a POST be retried when every address has failed', async () => {
    const port = await closedPort();
    const addresses = ['127.0.0.2', '127.0.0.3'].map((address) => ({ address, family: 4 }));
    const several = (name, options, found) => found(null, addresses);
    let retries = 0;
    const req = createClient(via({ lookup: several, retryDelay: 0 })).post(`http://target.test:${port}`, {
      body: 'x',
    });
    await failure(req.on('retry', () => retries++));
    assert.equal(retries, 2);
  });

  it('is over for a POST that was redirected', async () => {
    const { followRedirects, retry } = await import('hyperquext/decorators');
    const location = `http://127.0.0.1:${await closedPort()}`;
    let posts = 0;
    const { url } = await serve((req, res) => res.writeHead(303, { location }).end(String(posts++)));
    await failure(
      retry(followRedirects(hyperquext)).post(url, via({ body: 'x', retryDelay: 0 })),
      'ECONNREFUSED',
    );
    assert.equal(posts, 1);
  });

  it('is over once a byte has gone out, though a mock says otherwise', async () => {
    const printed = await printedBy(`import nock from 'nock';
      let sent = 0;
      nock('http://api.test').persist().post('/').reply(async () => (sent++, await new Promise((go) => setTimeout(go, 1200)), [200, 'ok']));
      console.log(await createClient({ timeout: { connect: 700 } }).post('http://api.test/', { body: 'x' }).text(), sent);`);
    assert.equal(printed, 'ok 1');
  });

  it('includes a TLS handshake that stalls, so a POST is retried', async () => {
    const server = await serveRaw(() => {});
    const client = createClient(via({ timeout: { connect: 400 }, retryDelay: 0 }));
    await failure(client.post(`https://127.0.0.1:${server.port}`, { body: 'x' }), 'ETIMEDOUT');
    assert.equal(server.accepted, 3);
  });
});
