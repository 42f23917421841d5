import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { lines } from 'hyperquext/streams';
import { undiciRequest } from 'hyperquext/undici';
import { Agent } from 'undici';
import { failure, outcome, seeded, sleep, toArray, via } from '../support/portable.js';
import { printedBy } from '../support/child.js';
import { serve, serveBytes, serveRaw } from '../support/servers.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
const CHUNKED = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';
const joined = (chunks) => Buffer.concat(chunks).toString();

async function written(feed) {
  const chunks = [];
  await feed(
    new Writable({
      highWaterMark: 16,
      write: (chunk, _, done) => setImmediate(done, void chunks.push(chunk)),
    }),
  );
  return joined(chunks);
}

const READERS = {
  text: (req) => req.text(),
  bytes: async (req) => joined([await req.bytes()]),
  json: async (req) => JSON.stringify(await req.json()),
  late: async (req) => (await req.whenResponse(), await sleep(5), req.text()),
  loop: async (req) => joined(await toArray(req)),
  response: async (req) => joined(await toArray(await req.whenResponse())),
  pipeline: (req) => written((sink) => pipeline(req, sink)),
  lines: async (req) => (await toArray(lines(req))).join(),
  web: (req) => new Response(Readable.toWeb(req)).text(),
  async events(req) {
    const { error, text } = await outcome(req);
    if (error) throw error;
    return text;
  },
  async read(req) {
    const chunks = [];
    req.on('readable', () => {
      for (let chunk; (chunk = req.read());) chunks.push(chunk);
    });
    await once(req, 'end');
    return joined(chunks);
  },
};

function pieces(bytes, random, most) {
  const cuts = Array.from({ length: random(most) }, () => random(bytes.length)).sort(
    (one, other) => one - other,
  );
  return [0, ...cuts].map((from, index) => bytes.subarray(from, cuts[index])).filter(({ length }) => length);
}

function frame(body, framing, coding, random) {
  const head = `${random(5) ? '' : 'HTTP/1.1 100 Continue\r\n\r\n'}HTTP/1.1 200 OK\r\n${coding}`;
  const chunks = () =>
    pieces(body, random, 9).flatMap((part) => [`${part.length.toString(16)}\r\n`, part, '\r\n']);
  const parts = {
    length: () => [`Content-Length: ${body.length}\r\n\r\n`, body],
    chunked: () => ['Transfer-Encoding: chunked\r\n\r\n', ...chunks(), '0\r\n\r\n'],
    close: () => ['Connection: close\r\n\r\n', body],
  }[framing]();
  return Buffer.concat([head, ...parts].map((part) => Buffer.from(part)));
}

describe('a response body', () => {
  it('is the exact bytes or one error, for any framing, split, cut and way of reading', async function () {
    this.timeout(RUNS * 200);
    let answer;
    const { url } = await serveRaw((socket) => socket.setNoDelay().on('data', () => answer(socket)));
    const client = createClient({ retry: false });
    for (let seed = 0; seed < RUNS; seed++) {
      const random = seeded(seed);
      const pick = (list) => list[random(list.length)];
      const text = JSON.stringify(
        Array.from({ length: random(pick([3, 300, 40_000])) }, () => `é${random(999)}`),
      );
      const [framing, reader] = [pick(['length', 'chunked', 'close']), pick(Object.keys(READERS))];
      const request = pick([hyperquext, client]);
      const zipped = request === client && !random(3);
      const whole = frame(
        zipped ? gzipSync(text) : Buffer.from(text),
        framing,
        zipped ? 'Content-Encoding: gzip\r\n' : '',
        random,
      );
      // Nobody can tell that a body without a length was cut by a clean close.
      const cut = !random(3) && (framing === 'close' ? 'resetAndDestroy' : pick(['end', 'resetAndDestroy']));
      const sent = cut ? whole.subarray(0, 1 + random(whole.length - 1)) : whole;
      answer = async (socket) => {
        for (const piece of pieces(sent, random, 6)) {
          await new Promise((resolve) => socket.write(piece, resolve));
          if (random(2)) await sleep(1);
        }
        if (cut || framing === 'close') socket[cut || 'end']();
      };
      let errors = 0;
      const req = request
        .post(url, via({ keepAlive: Boolean(random(2)), body: 'x' }))
        .on('error', () => errors++);
      const closed = new Promise((resolve) => req.on('close', resolve));
      const got = await READERS[reader](req).catch((error) => error);
      await closed;
      const label = `seed ${seed}: ${framing}, ${reader}, ${cut}: ${got.stack}`;
      assert.deepEqual(
        [got === text, got instanceof Error, errors],
        cut ? [false, true, 1] : [true, false, 0],
        label,
      );
    }
  });

  it('is whole when several chunks come in one packet', async () => {
    const { url } = await serveBytes(`${CHUNKED}4\r\none,\r\n4\r\ntwo,\r\n5\r\nthree\r\n0\r\n\r\n`);
    assert.equal(await hyperquext(url, via({ keepAlive: true })).text(), 'one,two,three');
  });

  for (const [name, options] of Object.entries({
    'the transport under test': () => via(),
    "a caller's dispatcher": () => ({ basequest: undiciRequest({ dispatcher: new Agent() }) }),
  })) {
    describe(`on ${name}`, () => {
      it('fails if it has no length and the connection is reset', async () => {
        for (const pause of [0, 30]) {
          const { url } = await serveRaw((socket) =>
            socket.once('data', () =>
              socket.write('HTTP/1.1 200 OK\r\nConnection: close\r\n\r\nhalf', () =>
                sleep(pause).then(() => socket.resetAndDestroy()),
              ),
            ),
          );
          await failure(hyperquext(url, options()), 'ECONNRESET');
        }
      });

      it('can be left, timed out or aborted while it has no length', async () => {
        const { url } = await serveBytes('HTTP/1.0 200 OK\r\n\r\nstart', null);
        for await (const chunk of hyperquext(url, options())) if (chunk) break;
        await failure(hyperquext(url, { ...options(), timeout: 30 }), 'ETIMEDOUT');
        await failure(hyperquext(url, { ...options(), signal: AbortSignal.timeout(30) }), 'ABORT_ERR');
        await sleep(20);
      });

      it('never holds chunk sizes or bytes that are still coded', async () => {
        for (const coding of ['chunked\t', 'chunked,', 'chunked, identity', 'chunked;a=b', 'gzip, chunked']) {
          const { url } = await serveBytes(`${CHUNKED.replace('chunked', coding)}2\r\nab\r\n0\r\n\r\n`);
          await failure(hyperquext(url, options()), 'HPE_INVALID_TRANSFER_ENCODING');
        }
      });
    });
  }

  it("follows a 100 Continue that nobody asked for; a caller's dispatcher says that it cannot, once", async () => {
    const server = await serveBytes(
      'HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok',
    );
    assert.equal(await createClient(via()).put(server.url, { body: 'x' }).text(), 'ok');
    const basequest = undiciRequest({ dispatcher: new Agent() });
    assert.include(
      (await failure(createClient({ basequest }).put(server.url, { body: 'x' }), 'EUNSUPPORTED')).message,
      '100',
    );
    assert.equal(server.accepted, 2);
  });

  it('has memory of its own from bytes()', async () => {
    const bytes = await hyperquext((await serve((req, res) => res.end('12345'))).url, via()).bytes();
    assert.deepEqual([bytes.byteOffset, bytes.buffer.byteLength], [0, 5]);
  });

  it('takes memory in proportion to its bytes, however small its chunks', async () => {
    const { url } = await serveBytes(CHUNKED + '1\r\nx\r\n'.repeat(150_000), null);
    const held = await printedBy(`const used = () => (gc(), process.memoryUsage().heapUsed);
      const [before, req] = [used(), hyperquext('${url}', via())];
      req.on('downloadProgress', ({ transferred }) => transferred === 150_000 && process.exit(console.log(used() - before))).bytes();`);
    assert.isBelow(Number(held), 5_000_000);
  });
});
