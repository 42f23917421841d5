import { once } from 'node:events';
import http from 'node:http';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createFetch } from 'hyperquext/fetch';
import { chunked, eventually, rejection, script, utf8 } from '../support/portable.js';
import { afterTest } from '../support/servers.js';

for (const [name, client] of Object.entries({ 'a client': undefined, 'the bare client': hyperquext })) {
  describe(`createFetch in Node, over ${name}`, () => {
    const ours = createFetch(client);

    async function headersSent(init, ...replies) {
      const site = await script(...replies, {});
      await (await ours(site.url, init)).text();
      return (await site.log()).at(-1).headers;
    }

    for (const [state, reply] of Object.entries({ endless: { endless: true }, whole: { size: 10 } })) {
      it(`fails a body that is ${state} and piped to a stalled sink, at an abort`, async () => {
        const controller = new AbortController();
        const { body } = await ours((await script(reply)).url, { signal: controller.signal });
        const sink = new Writable({
          highWaterMark: 1,
          write: () => setTimeout(() => controller.abort(), 50),
        });
        // As a socket would, this keeps the pipe from being collected while it stands still.
        afterTest(() => sink.destroy());
        const error = await rejection(pipeline(Readable.fromWeb(body, { highWaterMark: 0 }), sink));
        assert.equal(error.name, 'AbortError');
      });
    }

    it('closes the connection of a body that is collected unread, while its signal lives on', async () => {
      setFlagsFromString('--expose-gc');
      const collect = runInNewContext('gc');
      const [site, controller] = [await script({ endless: true }), new AbortController()];
      await ours(site.url, { signal: controller.signal }).then(() => {});
      await eventually(async () => (collect(), (await site.log())[0].closed));
      assert.isFalse(controller.signal.aborted);
    });

    it('sends a header as it is first spelt', async () => {
      const server = http.createServer((req, res) => res.end(req.rawHeaders.join('|')));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      try {
        for (const headers of [{ SOAPAction: 'a', soapaction: 'b' }, new Map([['SOAPAction', 'a, b']])]) {
          const response = await ours(`http://127.0.0.1:${server.address().port}`, { headers });
          assert.include(await response.text(), 'SOAPAction|a, b');
        }
      } finally {
        server.close().closeAllConnections();
      }
    });

    it('sends a Host header that it is given', async () => {
      assert.equal((await headersSent({ headers: { Host: 'a.test' } })).host, 'a.test');
    });

    it('joins repeated lines', async () => {
      const { headers } = await ours(
        (await script({ headers: { etag: ['a', 'b'], 'retry-after': [1, 2] } })).url,
      );
      assert.deepEqual([headers.get('etag'), headers.get('retry-after')], ['a, b', '1, 2']);
    });

    it('rejects an integrity without a digest', async () => {
      const error = await rejection(ours((await script({ body: 'a' })).url, { integrity: 'sha256-' }));
      assert.equal(error.cause.code, 'EINTEGRITY');
    });

    it('frames the request itself', async () => {
      const headers = { 'Content-Length': '5', 'Transfer-Encoding': 'chunked', Upgrade: 'a' };
      assert.doesNotHaveAnyKeys(await headersSent({ headers }), [
        'content-length',
        'transfer-encoding',
        'upgrade',
      ]);
      assert.equal((await headersSent({ method: 'PUT', headers, body: 'ab' }))['content-length'], '2');
    });

    it('keeps the length that is given for a stream', async () => {
      const init = {
        method: 'PUT',
        headers: { 'Content-Length': '2' },
        body: chunked(utf8('ab')),
        duplex: 'half',
      };
      assert.equal((await headersSent(init))['content-length'], '2');
    });

    it('hands over a 300 with a Location', async () => {
      const site = await script({ status: 300, headers: { location: '?next' } }, {});
      assert.equal((await ours(site.url)).status, 300);
    });

    it("keeps a GET's Content-Type across a 303", async () => {
      const moved = { status: 303, headers: { location: '?next' } };
      assert.equal((await headersSent({ headers: { 'Content-Type': 'a/b' } }, moved))['content-type'], 'a/b');
    });
  });
}
