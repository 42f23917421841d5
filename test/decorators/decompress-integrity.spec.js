import zlib from 'node:zlib';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { decompress } from 'hyperquext/decorators';
import { outcome, via } from '../support/portable.js';
import { seeded } from '../support/seeded.js';
import { serve } from '../support/servers.js';

const request = decompress(hyperquext);
const LABELS = ['gzip', 'deflate', 'br', ...(zlib.zstdCompressSync ? ['zstd'] : [])];

/** Gives a function that has bytes sent under a label. A body that comes after its head is streamed. */
async function codedServer() {
  let reply;
  const { url } = await serve((req, res) => {
    const { label, bytes, streamed } = reply;
    res.writeHead(200, { 'content-encoding': label, ...(!streamed && { 'content-length': bytes.length }) });
    if (!streamed) return res.end(bytes);
    res.write(bytes.subarray(0, bytes.length >> 1));
    reply.finish = () => res.end(bytes.subarray(bytes.length >> 1));
  });
  return (label, bytes, streamed) => {
    const sent = (reply = { label, bytes, streamed });
    return request(url, via({ keepAlive: true })).on('response', () => sent.finish?.());
  };
}

describe('a body that was never compressed', () => {
  it('is EDECODE under every label, whatever it starts with', async () => {
    const get = await codedServer();
    const json = JSON.stringify({ name: 'a', list: [1, 2, 3], text: 'words '.repeat(20) }, null, 2);
    const starts = ['', '[', '3', '5', ';', '?', '\x06', '\x03\0', '80', 'x^', '\x01\0\0\xff\xff'];
    for (const label of LABELS)
      for (const start of starts)
        for (const streamed of [false, true]) {
          const { error } = await outcome(get(label, Buffer.from(start + json, 'latin1'), streamed));
          assert.equal(error?.code, 'EDECODE', JSON.stringify([label, start, streamed]));
        }
  });

  it('gives no byte before the error', async () => {
    const req = (await codedServer())('gzip', Buffer.from('{\n  "a": 1\n}\n'));
    const chunks = [];
    await new Promise((resolve) =>
      req
        .on('data', (chunk) => chunks.push(chunk))
        .on('error', resolve)
        .on('end', resolve),
    );
    assert.isEmpty(chunks);
  });
});

describe('a coding that is cut at any byte', () => {
  // The label, the encoder, the number of members, and the size of the trailer that may be missing.
  const codings = {
    gzip: ['gzip', zlib.gzipSync, 1, 8],
    'gzip in members': ['gzip', zlib.gzipSync, 3, 8],
    zlib: ['deflate', zlib.deflateSync, 1, 4],
    'raw deflate': ['deflate', zlib.deflateRawSync, 1, 0],
    br: ['br', zlib.brotliCompressSync, 1, 0],
    ...(zlib.zstdCompressSync && { 'zstd in frames': ['zstd', zlib.zstdCompressSync, 3, 0] }),
  };
  const seeds = Math.ceil(Number(process.env.FUZZ_RUNS ?? 300) / 150);

  for (const [name, [label, encode, count, trailer]] of Object.entries(codings)) {
    it(`is EDECODE, unless what came is a whole body: ${name}`, async function () {
      this.timeout(seeds * 10_000);
      const get = await codedServer();
      for (let seed = 0; seed < seeds; seed++) {
        const random = seeded(seed);
        const word = () =>
          random(99)
            .toString(36)
            .repeat(1 + random(6));
        const texts = Array.from({ length: count }, () =>
          Array.from({ length: 1 + random(12) }, word).join(),
        );
        const members = texts.map((text) => encode(text));
        const bytes = Buffer.concat(members);
        const whole = new Map();
        for (let missing = 1; missing <= trailer; missing++) whole.set(members[0].length - missing, texts[0]);
        for (let taken = 1; taken <= count; taken++)
          whole.set(Buffer.concat(members.slice(0, taken)).length, texts.slice(0, taken).join(''));
        for (let cut = 1; cut <= bytes.length; cut++)
          for (const streamed of [false, true]) {
            const { error, text } = await outcome(get(label, bytes.subarray(0, cut), streamed));
            assert.equal(
              error?.code ?? text,
              whole.get(cut) ?? 'EDECODE',
              `seed ${seed}, cut ${cut}, ${streamed}`,
            );
          }
      }
    });
  }
});

describe('decoded chunks that are kept', () => {
  const members = (encode, count, text) => Buffer.concat(Array(count).fill(encode(text)));
  const bodies = {
    'small gzip members': ['gzip', members(zlib.gzipSync, 1000, 'a member'), 8000],
    'a small deflate body': ['deflate', zlib.deflateSync('page'), 4],
    'gzip that ends in a false size': ['gzip', Buffer.from([...zlib.gzipSync('page'), 0, 0, 15, 0]), 4],
    ...(zlib.zstdCompressSync && {
      'small zstd frames': ['zstd', members(zlib.zstdCompressSync, 1000, 'a member'), 8000],
    }),
  };
  for (const [name, [label, bytes, size]] of Object.entries(bodies)) {
    it(`hold memory in proportion to their bytes: ${name}`, async () => {
      const get = await codedServer();
      for (const streamed of [false, true]) {
        const req = get(label, bytes, streamed);
        const chunks = [];
        await new Promise((resolve, reject) =>
          req
            .on('data', (chunk) => chunks.push(chunk))
            .on('end', resolve)
            .on('error', reject),
        );
        const held = [...new Set(chunks.map(({ buffer }) => buffer))];
        assert.lengthOf(Buffer.concat(chunks), size);
        assert.isAtMost(
          held.reduce((sum, { byteLength }) => sum + byteLength, 0),
          2 * size + Buffer.poolSize,
        );
      }
    });
  }
});
