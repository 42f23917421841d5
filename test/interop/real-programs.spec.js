import { createHash } from 'node:crypto';
import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { assert } from 'chai';
import express from 'express';
import StreamedForm from 'form-data';
import * as formdata from 'formdata-node';
import { createClient } from 'hyperquext/client';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { ndjson } from 'hyperquext/streams';
import { undiciRequest } from 'hyperquext/undici';
import net from 'node:net';
import { startNginx } from '../../scripts/nginx.js';
import { freePort, requireProgram, startProgram } from '../../scripts/programs.js';
import {
  assertBytes,
  chunked,
  disconnected,
  failure,
  MiB,
  outcome,
  pattern,
  script,
  toArray,
} from '../support/portable.js';
import { certificates } from '../support/certificates.js';
import { attempt, run } from '../support/scratch-project.js';
import { afterTest, scratchFolder, serve, serveRaw } from '../support/servers.js';

const file = pattern(5 * MiB);
const text = 'a line of text\n'.repeat(20_000);

describe('with real programs', () => {
  const programs = [];
  let plain, secure, mutual, httpbin, tinyproxy, microsocks;

  before(async () => {
    const nginx = await startNginx(
      ([http, https, withCertificate], tls, root) => `
        gzip on; gzip_types text/plain; types { text/plain txt; application/octet-stream bin; }
        server { listen 127.0.0.1:${http}; }
        server { listen 127.0.0.1:${https} ssl http2; ${tls} location /protocol { return 200 $server_protocol; } location /connection { return 200 $connection; } }
        server { listen 127.0.0.1:${withCertificate} ssl; ${tls} ssl_verify_client on; ssl_client_certificate ${root}/client.pem; }`,
    );
    programs.push(nginx);
    writeFileSync(`${nginx.root}/file.bin`, file);
    writeFileSync(`${nginx.root}/text.txt`, text);
    [plain, secure, mutual] = nginx.ports.map(
      (port, index) => `${index ? 'https' : 'http'}://127.0.0.1:${port}`,
    );

    const ports = [await freePort(), await freePort(), await freePort()];
    writeFileSync(
      `${nginx.root}/tinyproxy.conf`,
      `Port ${ports[0]}\nListen 127.0.0.1\nBasicAuth me secret\nLogLevel Critical\n`,
    );
    programs.push(
      await startProgram(requireProgram('tinyproxy'), ['-d', '-c', `${nginx.root}/tinyproxy.conf`], ports[0]),
      await startProgram(
        requireProgram('microsocks'),
        ['-i', '127.0.0.1', '-p', ports[1], '-u', 'me', '-P', 'p@ss'],
        ports[1],
      ),
      // Debian's own Python, which is the one that python3-httpbin installs into.
      await startProgram(
        '/usr/bin/python3',
        ['-c', `from httpbin import app; app.run('127.0.0.1', ${ports[2]})`],
        ports[2],
      ),
    );
    [tinyproxy, microsocks, httpbin] = ports.map((port) => `127.0.0.1:${port}`);
  });

  after(() => Promise.all(programs.map((program) => program.stop())));

  for (const [transport, basequest] of [['node:http'], ['undici', undiciRequest()]]) {
    describe(`on ${transport}`, () => {
      const client = createClient({ basequest, ca: certificates().server.cert });

      it('nginx: gzip and ranges', async () => {
        const { res, text: got } = await outcome(client(`${plain}/text.txt`));
        assert.isTrue(got === text);
        assert.include(res.rawHeaders, 'gzip');
        assertBytes(
          await client(`${secure}/file.bin`, { headers: { range: 'bytes=10-99' } }).bytes(),
          pattern(90, 10),
        );
      });

      it('nginx: a download that is cut on the way is resumed', async () => {
        const cutter = await serveRaw((socket) => {
          const upstream = socket.pipe(net.connect(new URL(plain).port, '127.0.0.1')).on('error', () => {});
          upstream.on('data', (chunk) =>
            upstream.bytesRead > MiB ? upstream.destroy() && socket.end() : socket.write(chunk),
          );
        });
        assertBytes(await client(`${cutter.url}/file.bin`).bytes(), file);
        assert.isAtLeast(cutter.accepted, 5);
      });

      it('nginx: a client certificate', async () => {
        assertBytes(await client(`${mutual}/file.bin`, certificates().client).bytes(), file);
        assert.equal((await failure(client(`${mutual}/file.bin`), 'EHTTPSTATUS')).statusCode, 400);
      });

      const proxies = {
        tinyproxy: () => `http://me:secret@${tinyproxy}`,
        'microsocks by socks5': () => `socks5://me:p%40ss@${microsocks}`,
        'microsocks by socks5h': () => `socks5h://me:p%40ss@${microsocks}`,
      };
      for (const [name, address] of Object.entries(proxies)) {
        it(`${name}: http, https, a reused tunnel and a wrong password`, async () => {
          const proxied = client.extend({ proxy: address(), ...certificates().client });
          for (const origin of [plain, secure, mutual])
            assertBytes(await proxied(`${origin}/file.bin`).bytes(), file);
          assert.equal(
            await proxied(`${secure}/connection`).text(),
            await proxied(`${secure}/connection`).text(),
          );
          await failure(client(`${secure}/file.bin`, { proxy: address().replace('me:', 'you:') }), 'EPROXY');
        });
      }

      describe('httpbin', () => {
        const bin = (path, options) => client(`http://${httpbin}${path}`, options);

        it('redirects, cookies, codings, auth, errors and lines', async () => {
          assert.lengthOf((await outcome(bin('/redirect/3'))).res.request.redirects, 3);
          assert.deepEqual(await bin('/cookies/set?a=1', { jar: true }).json(), { cookies: { a: '1' } });
          for (const coding of ['gzip', 'deflate', 'brotli'])
            assert.equal((await bin(`/${coding}`).json()).method, 'GET');
          assert.isTrue((await bin('/basic-auth/me/p@ss', { auth: 'me:p@ss' }).json()).authenticated);
          assert.include((await failure(bin('/status/418'), 'EHTTPSTATUS')).body, 'teapot');
          assert.lengthOf(await toArray(ndjson(bin('/stream/5'))), 5);
          assert.equal(
            (await bin('/redirect-to?url=/put&status_code=307', { method: 'PUT' }).end('same').json()).data,
            'same',
          );
        });

        it('accepts our Digest answers', async () => {
          for (const algorithm of ['MD5', 'SHA-256']) {
            const login = (auth) =>
              bin(`/digest-auth/auth/me/p@ss/${algorithm}`, { digest: true, jar: true, auth });
            assert.isTrue((await login('me:p@ss').json()).authenticated);
            await failure(login('me:wrong'), 'EHTTPSTATUS');
          }
        });

        it('reads back queries, JSON and forms', async () => {
          const fields = { 'naïve "name"': ['a&b', 'é +'], plain: '' };
          const { args, form } = await bin('/post', { method: 'POST', query: fields, form: fields }).json();
          assert.deepEqual([args, form], [fields, fields]);
          assert.deepEqual((await bin('/post', { method: 'POST', json: fields }).json()).json, fields);
        });

        const filled = (form, file, ...more) => (
          form.append('field', 'é'),
          form.append('file', file, ...more),
          form
        );
        const FORM = { form: { field: 'é' }, files: { file: readFileSync('.npmrc', 'utf8') } };
        const BODIES = {
          text: [() => 'é', { data: 'é' }],
          'a view': [() => new DataView(Uint8Array.of(0, 104, 105).buffer, 1), { data: 'hi' }],
          'an ArrayBuffer': [() => Uint8Array.of(104, 105).buffer, { data: 'hi' }],
          URLSearchParams: [() => new URLSearchParams({ a: 'é &' }), { form: { a: 'é &' } }],
          'a Blob': [() => new Blob(['[1]'], { type: 'application/json' }), { json: [1] }],
          FormData: [() => filled(new FormData(), new Blob([FORM.files.file]), 'f'), FORM],
          'formdata-node': [
            () => filled(new formdata.FormData(), new formdata.File([FORM.files.file], 'f')),
            FORM,
          ],
          'form-data in memory': [() => filled(new StreamedForm(), Buffer.from(FORM.files.file), 'f'), FORM],
          'form-data with a file': [() => filled(new StreamedForm(), createReadStream('.npmrc')), FORM],
        };
        for (const [name, [make, expected]] of Object.entries(BODIES)) {
          it(`understands ${name}, however it is given`, async () => {
            const post = (options) => bin('/post', { method: 'POST', ...options });
            const requests = [make(), make, async () => make()].map((body) => post({ body }).json());
            if (expected === FORM) {
              for (const type of [
                'multipart/form-data',
                'multipart/form-data; boundary=other',
                'application/json',
              ])
                requests.push(post({ body: make(), headers: { 'content-type': type } }).json());
            }
            if (name.startsWith('form-data')) requests.push(make().pipe(post()).json());
            for (const understood of await Promise.all(requests)) {
              assert.deepInclude(understood, expected);
              assert.property(understood.headers, 'Content-Length');
            }
          });
        }

        it('reads back multipart, with quotes and non-ASCII letters in names', async () => {
          const body = new FormData();
          body.append('naïve "name"', 'välue "q"');
          body.append('fïle "1"', new Blob(['cöntent']), 'ré"sumé.txt');
          const { form, files } = await bin('/post', { method: 'POST', body }).json();
          // A quote goes out as %22, as from a browser. Newer versions of httpbin's parser turn it back.
          const unescaped = (parsed) => JSON.parse(JSON.stringify(parsed).replaceAll('%22', '\\"'));
          assert.deepEqual(unescaped([form, files]), [
            { 'naïve "name"': 'välue "q"' },
            { 'fïle "1"': 'cöntent' },
          ]);
        });
      });
    });
  }

  it('nginx: HTTP/2, also through a tunnel', async () => {
    const client = createClient({
      basequest: undiciRequest({ http2: true }),
      ca: certificates().server.cert,
    });
    for (const proxy of [false, `http://me:secret@${tinyproxy}`])
      assert.equal(await client(`${secure}/protocol`, { proxy }).text(), 'HTTP/2.0');
    assert.equal(await client.post(`${secure}/protocol`, { body: chunked('a') }).text(), 'HTTP/2.0');
    assert.equal(
      new Set(await Promise.all(Array.from({ length: 20 }, () => client(`${secure}/connection`).text())))
        .size,
      1,
    );
    for (const bytes of await Promise.all([1, 2, 3].map(() => client(`${secure}/file.bin`).bytes())))
      assertBytes(bytes, file);
    assert.isTrue((await client(`${secure}/text.txt`).text()) === text);
  });

  describe('curl through the reverse proxy under Express', () => {
    async function front(...replies) {
      const site = await script(...replies);
      const app = express()
        .set('env', 'test')
        .use('/parsed', express.json())
        .use(['/api', '/parsed'], reverseProxy(site.url).handler());
      return { ...site, url: (await serve(app)).url };
    }
    const curl = (...args) =>
      attempt(requireProgram('curl'), ['--silent', '--noproxy', '*', ...args], { encoding: 'buffer' });

    it('uploads and downloads, without hop-by-hop headers', async () => {
      const site = await front({ echo: true });
      const path = `${await scratchFolder()}/file`;
      writeFileSync(path, file);
      assertBytes(
        (
          await curl(
            '--path-as-is',
            '-T',
            path,
            '-H',
            'Connection: x-hop',
            '-H',
            'X-Hop: 1',
            `${site.url}/api/a/../b`,
          )
        ).stdout,
        file,
      );
      const [{ url, headers, sha256 }] = await site.log();
      assert.deepEqual(
        [url.endsWith('/a/../b'), headers['x-hop'], sha256],
        [true, undefined, createHash('sha256').update(file).digest('hex')],
      );
    });

    it('sees a cut body as one, and cuts the backend by leaving', async () => {
      const site = await front(
        { size: 9000, cutAfter: 3000, chunked: true },
        { endless: true, interval: 20 },
      );
      assert.equal((await curl(`${site.url}/api`)).code, 18);
      assert.equal((await curl('--max-time', '0.3', `${site.url}/api`)).code, 28);
      await disconnected(site, 1);
    });

    it('is told at once that a body parser came first', async () => {
      const { stdout } = await curl(
        '--max-time',
        '5',
        '--include',
        '-H',
        'Content-Type: application/json',
        '-d',
        '{}',
        `${(await front({})).url}/parsed`,
      );
      assert.match(String(stdout), /^HTTP\/1.1 500.*body parser/s);
    });
  });

  it('two processes share a cache through Redis, and outlive it', async () => {
    const port = await freePort();
    const redis = await startProgram(
      requireProgram('redis-server'),
      ['--bind', '127.0.0.1', '--port', port, '--save', ''],
      port,
    );
    afterTest(redis.stop);
    const site = await script({ size: MiB, headers: { 'cache-control': 'max-age=600' } });
    const ask = async (method) =>
      JSON.parse(await run(process.execPath, ['test/interop/redis-client.js', port, method, site.url]));
    const [miss, hit] = [false, true].map((fromCache) => ({ fromCache, size: MiB, failed: false }));
    assert.deepEqual([await ask('GET'), await ask('GET')], [miss, hit]);
    await ask('DELETE');
    assert.deepEqual(await ask('GET'), miss);
    await redis.stop();
    assert.deepEqual(await ask('GET'), { ...miss, failed: true });
  });
});
