import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, openAsBlob } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { Readable, Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import {
  eventually,
  failure,
  MiB,
  outcome,
  pattern,
  rejection,
  script,
  sha256,
  sleep,
  transport,
  via,
} from '../support/portable.js';
import { afterTest, scratchFolder, serve } from '../support/servers.js';

const devNull = () => new Writable({ write: (chunk, encoding, done) => done() });

/** Up to 4 GiB, counting what has been taken. */
function flood() {
  const chunk = Buffer.alloc(64 * 1024);
  const source = new Readable({
    read: () => source.push((source.taken += chunk.length) > 2 ** 32 ? null : chunk),
  });
  return Object.assign(source, { taken: 0 });
}

describe('Node streams', () => {
  it('send the head of an open upload at once, and flow both ways', async () => {
    const { url } = await serve((req, res) => {
      res.flushHeaders();
      req.pipe(res);
    });
    const req = hyperquext.post(url, via());
    // undici holds the head back until the first write.
    if (transport === 'http') await req.whenResponse();
    for (const word of ['ping', 'pong']) {
      req.write(word);
      assert.equal(String((await once(req, 'data'))[0]), word);
    }
    assert.deepEqual((await outcome(req.end())).events, ['end', 'close']);
  });

  it('work in pipeline and finished', async () => {
    const { url } = await script({ echo: true });
    const file = `${await scratchFolder()}/file`;
    await writeFile(file, pattern(3 * MiB));
    for (const request of [hyperquext, createClient()]) {
      const hash = await pipeline(createReadStream(file), request.put(url, via()), async (source) =>
        sha256(Buffer.concat(await Readable.from(source).toArray())),
      );
      assert.equal(hash, await sha256(pattern(3 * MiB)));
      await pipeline(request(url, via()), devNull());
      await finished(request.delete(url, via()).resume());
    }
  });

  it('close the socket when the sink of a pipeline dies', async () => {
    const server = await serve((req, res) => flood().pipe(res));
    const cause = new Error('disk full');
    assert.strictEqual(
      await rejection(
        pipeline(
          hyperquext(server.url, via()),
          new Writable({ write: (chunk, encoding, done) => done(cause) }),
        ),
      ),
      cause,
    );
    await eventually(() => server.sockets.size === 0);
  });

  it('close without an error when a loop over `req` or `res` is left', async () => {
    const server = await serve((req, res) => flood().pipe(res));
    for (const pick of [(req) => req, (req) => req.whenResponse()]) {
      const req = hyperquext(server.url, via());
      const done = outcome(req, { read: false });
      for await (const chunk of await pick(req)) if (chunk.length) break;
      assert.deepEqual((await done).events, ['response', 'close']);
    }
    await eventually(() => server.sockets.size === 0);
  });

  it("fail with the cause when a pipeline's source fails", async () => {
    const { url } = await script({});
    const req = hyperquext.post(url, via());
    const [error] = await Promise.all([
      failure(req, 'ENOENT'),
      rejection(pipeline(createReadStream('/no/such/file'), req)),
    ]);
    assert.equal(error.syscall, 'open');
  });

  it('hold the source back while the server reads slowly', async () => {
    const { url } = await serve((req) => req.once('data', () => req.pause()));
    const sources = [flood(), flood()];
    const requests = [
      sources[0].pipe(createClient().put(url, via())),
      hyperquext.post(url, via({ body: sources[1] })),
    ];
    await sleep(500);
    for (const { taken } of sources) assert.isBelow(taken, 32 * MiB);
    for (const req of requests) req.abort();
    assert.isTrue(sources[1].destroyed);
  });

  it('stream a file in FormData with an exact length', async () => {
    const site = await script({});
    const file = `${await scratchFolder()}/file`;
    await writeFile(file, pattern(3 * MiB));
    const body = new FormData();
    body.append('file', await openAsBlob(file), 'file.bin');
    await hyperquext.post(site.url, via({ body })).bytes();
    const [{ headers, size }] = await site.log();
    assert.closeTo(size, 3 * MiB + 200, 100);
    assert.equal(headers['content-length'], String(size));
  });

  it('go on uploading to a server that has accepted early', async () => {
    let received = 0;
    const { url } = await serve((req, res) => {
      req.on('data', (chunk) => (received += chunk.length));
      res.end('accepted');
    });
    async function* slowly() {
      for (let count = 0; count < 5; count++) yield sleep(10).then(() => pattern(100_000));
    }
    const piped = Readable.from(slowly()).pipe(hyperquext.post(url, via({ keepAlive: true })));
    const results = await Promise.all([
      outcome(piped),
      outcome(hyperquext.post(url, via({ keepAlive: true, body: slowly() }))),
    ]);
    assert.deepEqual(
      results.map(({ text }) => text),
      ['accepted', 'accepted'],
    );
    // undici closes a connection whose response ends first.
    if (transport === 'http') await eventually(() => received === 1_000_000);
  });

  describe('give the caller a 413 that comes while the upload runs', () => {
    async function assertRefused(url, keepAlive) {
      const { events, res, text } = await outcome(flood().pipe(hyperquext.post(url, via({ keepAlive }))));
      assert.deepEqual([events, res?.statusCode, text], [['response', 'end', 'close'], 413, 'too big']);
    }

    it('from a server that stays connected', async () => {
      const { url } = await serve((req, res) => res.writeHead(413).end('too big'));
      for (const keepAlive of [false, true]) await assertRefused(url, keepAlive);
    });

    it('from one that hangs up at once', async () => {
      // In a process of its own, so that the reset can land between two of our writes.
      const server = fork(new URL('../support/refusing-server.js', import.meta.url));
      afterTest(() => server.kill());
      const [port] = await once(server, 'message');
      for (let round = 0; round < 40; round++)
        await assertRefused(`http://127.0.0.1:${port}`, round % 2 === 0);
    });
  });
});
