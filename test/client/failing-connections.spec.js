import { createReadStream } from 'node:fs';
import https from 'node:https';
import { assert } from 'chai';
import FormData from 'form-data';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { certificates } from '../support/certificates.js';
import { eventually, failure, transport, via } from '../support/portable.js';
import { afterTest, closedPort, lookup, serve, serveTls } from '../support/servers.js';

describe('a connection that fails', () => {
  it("by a checkServerIdentity that throws, beside a caller's agent, sends nothing", async () => {
    let requests = 0;
    const server = await serveTls((req, res) => res.end(String(++requests)));
    const agent = new https.Agent({ keepAlive: true });
    afterTest(() => agent.destroy());
    function checkServerIdentity() {
      throw Object.assign(new Error('not pinned'), { code: 'EPIN' });
    }
    for (const request of [hyperquext, createClient()])
      await failure(
        request(server.url, via({ agent, ca: certificates().server.cert, checkServerIdentity })),
        // undici takes no agent.
        transport === 'undici' ? 'EUNSUPPORTED' : 'EPIN',
      );
    await eventually(() => server.sockets.size === 0);
    assert.equal(requests, 0);
  });

  const BAD_LOOKUPS = {
    rejects: () => Promise.reject(new Error('no resolver')),
    'throws undefined': () => {
      throw undefined;
    },
    'gives a frozen error': (name, options, answer) =>
      setImmediate(answer, Object.freeze(new Error('no resolver'))),
  };
  for (const [name, bad] of Object.entries(BAD_LOOKUPS)) {
    it(`by a lookup that ${name} fails only its call`, async () => {
      const url = `http://target.test:${(await serve((req, res) => res.end('ok'))).port}`;
      for (const request of [
        hyperquext,
        ...[{}, { dnsCache: true }, { allowAddress: () => true }].map((more) =>
          createClient({ retry: false, ...more }),
        ),
      ]) {
        const error = await failure(request(url, via({ lookup: bad })));
        assert.instanceOf(error, Error);
        if (name !== 'throws undefined') assert.include(error.message, 'no resolver');
        assert.equal(await request(url, via({ lookup })).text(), 'ok');
      }
    });
  }

  it('leaves no file of a form-data form open', async () => {
    const url = `http://127.0.0.1:${await closedPort()}`;
    for (const request of [hyperquext, createClient({ retryDelay: 0 })]) {
      // Too large to be read to its end, which would close it too.
      const files = [1, 2].map(() => createReadStream(process.execPath));
      const body = new FormData();
      for (const file of files) body.append('file', file);
      await failure(request.post(url, via({ body })), 'ECONNREFUSED');
      await eventually(() => files.every((file) => file.closed));
    }
  });
});
