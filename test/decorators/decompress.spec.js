import { randomBytes } from 'node:crypto';
import zlib from 'node:zlib';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { decompress } from 'hyperquext/decorators';
import { assertBytes, eventually, failure, MiB, outcome, script, sleep, via } from '../support/portable.js';
import { serve } from '../support/servers.js';

const request = decompress(hyperquext);
const plain = Buffer.concat([Buffer.from('hello '.repeat(30_000)), randomBytes(60)]);
const [gzip, deflate, raw, br] = [
  zlib.gzipSync,
  zlib.deflateSync,
  zlib.deflateRawSync,
  zlib.brotliCompressSync,
].map((encode) => encode(plain));
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const spoil = (bytes, at) => join(bytes).fill(bytes.at(at) ^ 1, bytes.length + at, bytes.length + at + 1);
const coded = (label, bytes, more) => script({ bytes, headers: { 'content-encoding': label }, ...more });

const decodable = {
  gzip: ['gzip', gzip],
  deflate: ['deflate', deflate],
  br: ['br', br],
  'deflate without its wrapper': ['deflate', raw],
  'two codings, last to first': ['deflate, gzip', zlib.gzipSync(deflate)],
  'a repeated header': [['br', 'gzip'], zlib.gzipSync(br)],
  'a sloppy label': [' X-GZip ,, identity', gzip],
  'zlib data labelled gzip': ['gzip', deflate],
  'gzip data labelled deflate': ['deflate', gzip],
  'a label that is no coding': ['UTF-8', plain],
  'gzip without its trailer': ['gzip', gzip.subarray(0, -8)],
  'gzip with half a trailer': ['gzip', gzip.subarray(0, -3)],
  'deflate without its checksum': ['deflate', deflate.subarray(0, -4)],
  'gzip with rubbish after it': ['gzip', join(gzip, '\n<!-- served in 3 ms -->')],
  'br with rubbish after it': ['br', join(br, 'rubbish')],
  'gzip in two members': [
    'gzip',
    join(zlib.gzipSync(plain.subarray(0, 9)), zlib.gzipSync(plain.subarray(9))),
  ],
  'gzip with every optional field': [
    'gzip',
    join(
      gzip.subarray(0, 3),
      [30],
      gzip.subarray(4, 10),
      [2, 0, 0, 0],
      'name\0note\0',
      [0, 0],
      gzip.subarray(10),
    ),
  ],
};
const undecodable = {
  'gzip that stops short': ['gzip', gzip.subarray(0, -20)],
  'gzip that stops in its header': ['gzip', gzip.subarray(0, 5)],
  'deflate that stops short': ['deflate', raw.subarray(0, -5)],
  'br that stops short': ['br', br.subarray(0, -5)],
  'a wrong CRC': ['gzip', spoil(gzip, -6)],
  'a wrong size': ['gzip', spoil(gzip, -2)],
  'a wrong Adler-32': ['deflate', spoil(deflate, -1)],
  'text that was never compressed': ['gzip', Buffer.from('<html>plain text</html>')],
  'six codings': [
    'gzip,'.repeat(6),
    Array(5)
      .fill()
      .reduce((bytes) => zlib.gzipSync(bytes), gzip),
  ],
};
if (zlib.zstdCompressSync) {
  const zstd = (bytes) =>
    zlib.zstdCompressSync(bytes, { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } });
  decodable.zstd = ['zstd', zstd(plain)];
  decodable['zstd in several frames'] = [
    'zstd',
    join(zstd(plain.subarray(0, 9)), [0x50, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 7], zstd(plain.subarray(9))),
  ];
  undecodable['zstd that stops short'] = ['zstd', zstd(plain).subarray(0, -9)];
  undecodable['a wrong zstd checksum'] = ['zstd', spoil(zstd(plain), -1)];
} else undecodable['zstd, which this Node lacks'] = ['zstd', plain];

describe('decompress', () => {
  for (const [name, [label, bytes]] of Object.entries(decodable)) {
    it(`decodes ${name}, whole or in pieces`, async () => {
      for (const chunkSize of [undefined, bytes.length > 1000 ? 999 : 1]) {
        assertBytes(
          await request((await coded(label, bytes, { chunkSize, chunked: true })).url, via()).bytes(),
          plain,
        );
      }
    });
  }

  for (const [name, [label, bytes]] of Object.entries(undecodable)) {
    it(`fails with EDECODE on ${name}`, async () => {
      await failure(request((await coded(label, bytes)).url, via()), 'EDECODE');
    });
  }

  it('gives an empty body for a coding on nothing', async () => {
    for (const [reply, method] of [
      [{}],
      [{ chunked: true }],
      [{ status: 204 }],
      [{ status: 304 }],
      [{ size: 50 }, 'HEAD'],
    ]) {
      for (const label of ['gzip', 'br'])
        assert.equal(await request((await coded(label, undefined, reply)).url, via({ method })).text(), '');
    }
  });

  it('reports a cut connection as one, even after the last compressed byte', async () => {
    for (const cutAfter of [100, gzip.length])
      await failure(
        request((await coded('gzip', gzip, { cutAfter, chunked: true })).url, via()),
        'ECONNRESET',
      );
  });

  it('hides the headers of the coding, and keeps them in rawHeaders', async () => {
    const { res } = await outcome(request((await coded('gzip', gzip)).url, via()));
    assert.doesNotHaveAnyKeys(res.headers, ['content-encoding', 'content-length']);
    assert.includeMembers(res.rawHeaders, ['gzip', String(gzip.length)]);
  });

  it('asks for compression, unless told otherwise or asked for a range', async () => {
    const site = await coded('gzip', gzip);
    assertBytes(await request(site.url, via({ decompress: false })).bytes(), gzip);
    for (const headers of [{}, { 'accept-encoding': 'gzip' }, { range: 'bytes=0-' }])
      await request(site.url, via({ headers })).bytes();
    const asked = (await site.log()).map(({ headers }) => headers['accept-encoding']?.replace(', zstd', ''));
    assert.deepEqual(asked, [undefined, 'gzip, deflate, br', 'gzip', undefined]);
  });

  describe('on a bomb', () => {
    const member = zlib.gzipSync(Buffer.alloc(64 * MiB));
    const bomb = () =>
      serve((req, res) =>
        res.writeHead(200, { 'content-encoding': 'gzip' }).write(join(...Array(16).fill(member))),
      );

    it('counts decoded bytes against maxBytes, and hangs up', async () => {
      const server = await bomb();
      await failure(request(server.url, via({ maxBytes: 2 * MiB })), 'ETOOLARGE');
      await eventually(() => server.sockets.size === 0);
    });

    it('decodes no faster than it is read', async () => {
      const req = request((await bomb()).url, via());
      const before = process.memoryUsage().arrayBuffers;
      req.once('data', () => req.pause());
      await sleep(400);
      assert.isBelow(process.memoryUsage().arrayBuffers - before, 16 * MiB);
      req.abort();
    });
  });

  it('decodes a download that is resumed in its compressed bytes', async () => {
    const file = { bytes: gzip, ranges: true, headers: { 'content-encoding': 'gzip', etag: '"z"' } };
    assertBytes(
      await createClient(via())((await script({ ...file, cutAfter: 100 }, file)).url).bytes(),
      plain,
    );
  });
});
