import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { certificates } from '../support/certificates.js';
import { failure, via } from '../support/portable.js';
import { serveTls } from '../support/servers.js';

const ok = (req, res) => res.end('ok');

describe('connections', () => {
  describe('over TLS', () => {
    it('check the certificate against `ca`, each request for itself', async () => {
      const { url } = await serveTls(ok);
      const { server, client } = certificates();
      for (const keepAlive of [false, true]) {
        assert.equal(await hyperquext(url, via({ keepAlive, ca: server.cert })).text(), 'ok');
        assert.equal(await hyperquext(url, via({ keepAlive, rejectUnauthorized: false })).text(), 'ok');
        await failure(hyperquext(url, via({ keepAlive })), 'DEPTH_ZERO_SELF_SIGNED_CERT');
        await failure(
          hyperquext(url, via({ keepAlive, ca: [Buffer.from(client.cert)] })),
          'DEPTH_ZERO_SELF_SIGNED_CERT',
        );
        const checkServerIdentity = () => Object.assign(new Error('not pinned'), { code: 'EPIN' });
        await failure(hyperquext(url, via({ keepAlive, ca: server.cert, checkServerIdentity })), 'EPIN');
      }
    });

    it('show a client certificate only where it is given', async () => {
      const { server, client } = certificates();
      const { url } = await serveTls((req, res) => res.end(String(req.socket.authorized)), {
        ca: client.cert,
        requestCert: true,
        rejectUnauthorized: false,
      });
      assert.equal(
        await hyperquext(url, via({ keepAlive: true, ca: server.cert, ...client })).text(),
        'true',
      );
      assert.equal(await hyperquext(url, via({ keepAlive: true, ca: server.cert })).text(), 'false');
    });

    it('fail on the stream for a key that is none', async () => {
      await failure(hyperquext((await serveTls(ok)).url, via({ key: 'nonsense', cert: 'nonsense' })));
    });
  });
});
