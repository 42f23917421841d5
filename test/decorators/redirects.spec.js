import http from 'node:http';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { transport, via } from '../support/portable.js';
import { certificates } from '../support/certificates.js';
import { afterTest, scratchFolder, serve, serveTls } from '../support/servers.js';

const describeRequest = (req, res) =>
  res.end(JSON.stringify({ url: req.url, servername: req.socket.servername, ...req.headers }));

describe('a redirect to another origin', () => {
  if (transport === 'http') {
    it('leaves an agent that is for the other scheme', async () => {
      const target = await serveTls(describeRequest);
      const { url } = await serve((req, res) => res.writeHead(301, { location: target.url }).end());
      assert.equal(
        (await createClient()(url, { agent: new http.Agent(), ca: certificates().server.cert }).json()).url,
        '/',
      );
    });
  }

  it('leaves socketPath behind', async () => {
    const target = await serve(describeRequest);
    const socketPath = `${await scratchFolder()}/socket`;
    const local = http
      .createServer((req, res) => res.writeHead(302, { location: `${target.url}/out` }).end())
      .listen(socketPath);
    afterTest(() => local.close().closeAllConnections());
    assert.equal((await createClient(via())('http://localhost/', { socketPath }).json()).url, '/out');
  });
});
