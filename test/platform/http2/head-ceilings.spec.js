// The limits of node:http2 that `maxHeaderSize` cannot raise.
import { assert } from 'chai';
import { HEADERS, itBothWaysAtOnce, reply, serveFrames, serveHttp2 } from '../../support/http2.js';
import { failure, MiB } from '../../support/portable.js';

/** Answers with `count` fields of `size` bytes each, of a character that HPACK does not shorten. */
function serveFields(count, size) {
  const fields = Array.from({ length: count }, (_, index) => [`x-${index}`, '~'.repeat(size)]);
  return serveHttp2((stream) => reply(stream, 'ok', Object.fromEntries(fields)), {
    maxSendHeaderBlockLength: MiB,
  });
}

/** Answers with a head of a few kB that unpacks to `size` bytes: one field of 2 KiB, and then its index many times. */
function serveUnpacking(size) {
  const [STATUS_200, REMEMBER, LAST_REMEMBERED, END_HEADERS] = [0x88, 0x40, 0xbe, 4];
  const block = Buffer.concat([
    Buffer.of(STATUS_200, REMEMBER, 1, 'x'.charCodeAt(0)),
    // The length 2,015 in HPACK. With the name and the 32 bytes that each field counts for, it makes 2,048.
    Buffer.of(0x7f, 0xe0, 0x0e),
    Buffer.alloc(2015, '~'),
    Buffer.alloc(size / 2048 - 1, LAST_REMEMBERED),
  ]);
  return serveFrames((peer, id) => peer.send(HEADERS, END_HEADERS, id, block).data(id, 'ok').end(id));
}

describe('an HTTP/2 response head', function () {
  this.timeout(60_000);

  itBothWaysAtOnce('may have a field of up to about 64 kB', async ({ bare }) => {
    assert.equal(await bare((await serveFields(1, 60_000)).url).text(), 'ok');
    await failure(bare((await serveFields(1, 70_000)).url), 'ECONNRESET');
  });

  itBothWaysAtOnce('may be up to about 140 kB as sent', async ({ bare }) => {
    assert.equal(await bare((await serveFields(13, 10_000)).url).text(), 'ok');
    await failure(bare((await serveFields(15, 10_000)).url, { method: 'POST', body: 'once' }), 'ECONNRESET');
  });

  itBothWaysAtOnce('resets its stream once it unpacks to 1 MiB above maxHeaderSize', async ({ bare }) => {
    const options = { maxHeaderSize: MiB / 4 };
    await failure(bare((await serveUnpacking(MiB)).url, options), 'HPE_HEADER_OVERFLOW');
    const server = await serveUnpacking(1.5 * MiB);
    // The first stream of a connection is opened before the server has heard of the limit.
    await failure(bare(server.url, options), 'HPE_HEADER_OVERFLOW');
    for (let count = 0; count < 2; count++) await failure(bare(server.url, options), 'ECONNRESET');
    assert.equal(server.accepted, 1);
  });

  itBothWaysAtOnce('resets its stream once it unpacks to 16 MiB', async ({ bare }) => {
    const options = { maxHeaderSize: Infinity };
    assert.equal(await bare((await serveUnpacking(15 * MiB)).url, options).text(), 'ok');
    await failure(bare((await serveUnpacking(17 * MiB)).url, options), 'ECONNRESET');
  });
});
