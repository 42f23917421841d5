import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { failure, via } from '../support/portable.js';
import { certificates } from '../support/certificates.js';
import { printedBy } from '../support/child.js';
import { scratchFolder, serve, serveTls } from '../support/servers.js';

describe('a callback that throws', () => {
  it('fails its call at worst, whenever it does', async () => {
    const { url } = await serve((req, res) => req.resume().on('end', () => res.end('ok')));
    const printed = await printedBy(`
      const outcomes = new Set();
      const run = (req) => req.text().catch((error) => error.message).then((outcome) => outcomes.add(outcome));
      const boom = () => { throw new Error('boom'); };
      for (const request of [hyperquext, createClient()]) {
        for (let line = 0; line < 20; line++) {
          for (const fail of [boom, async () => boom()]) {
            let count = 0;
            await run(request('${url}', via({ trace: () => count++ === line && fail() })));
          }
        }
        for (const event of ['uploadProgress', 'downloadProgress'])
          await run(request.post('${url}', via({ body: 'x' })).on(event, boom));
      }
      console.log([...outcomes].sort().join());`);
    assert.equal(printed, 'boom,ok');
  });

  it('is a refusal, for checkServerIdentity', async () => {
    const { url } = await serveTls((req, res) => res.end());
    const checkServerIdentity = () => {
      throw Object.assign(new Error('not pinned'), { code: 'EPIN' });
    };
    await failure(hyperquext(url, via({ ca: certificates().server.cert, checkServerIdentity })), 'EPIN');
  });

  it("fails a download, for onProgress's promise", async () => {
    const { url } = await serve((req, res) => res.write('part'));
    const printed = await printedBy(`import { download } from 'hyperquext/download';
      const onProgress = () => Promise.reject(new Error('boom'));
      console.log(await download(createClient(via()), '${url}', '${await scratchFolder()}', { onProgress }).catch((error) => error.message));`);
    assert.equal(printed, 'boom');
  });
});
