import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import { assertBytes, failure, MiB, outcome, pattern, sleep, toArray, concat } from '../support/portable.js';
import { attempt, createProject, tarball } from '../support/scratch-project.js';
import { lookup, serve } from '../support/servers.js';

const LOOPBACK_ONLY = path.resolve('test/support/loopback-only.cjs');
const OLD_JSON_TEXT = /expected: 'Unexpected token O'/;

describe('in place of hyperquest and hyperquext', () => {
  let project, hyperquext;

  before(async () => {
    const ours = `file:${await tarball()}`;
    project = await createProject('old-packages', {
      overrides: { hyperquest: ours, hyperquext: ours },
      dependencies: {
        hyperquest: ours,
        hyperquext: ours,
        'hyperquest-tests': 'npm:hyperquest@2.1.3',
        servertest: '1.2.1',
        hyperprox: '2.3.1',
        'servertest-tests': 'npm:servertest@1.2.1',
        'hyperprox-tests': 'npm:hyperprox@2.3.1',
        tape: '3.6.1',
        'concat-stream': '1.6.2',
        'hyperquext-gzip': '0.0.2',
        'hyperquext-cheerio': '0.0.3',
        'hyperquext-medirect': '0.1.2',
        hyperdirect: '0.0.0',
        'hyperquest-timeout': '1.1.0',
        ghutils: '4.0.0',
        bl: '7.0.21',
        'list-stream': '2.1.0',
        through2: '5.0.14',
        'through2-map': '4.0.0',
        'through2-asyncmap': '1.1.0',
        'through2-reduce': '1.1.1',
        reductionist: '0.0.2',
      },
    });
    // These copies are there for their tests, which load the folder they are in.
    project.write('node_modules/hyperquest-tests/index.js', "module.exports = require('hyperquest');");
    project.write(
      'node_modules/servertest-tests/servertest.js',
      "module.exports = require('hyperquext/servertest').servertest;",
    );
    project.write(
      'node_modules/hyperprox-tests/index.js',
      "module.exports = require('hyperquext/reverse-proxy').reverseProxy;",
    );
    // The plugins load the CommonJS build, so this also has the two builds work together.
    hyperquext = (await project.import('hyperquext')).default;
  });

  /** Runs a tape file to its end, and returns the assertions that failed. */
  async function tape(file) {
    const { stdout, stderr } = await attempt(
      process.execPath,
      ['-r', LOOPBACK_ONLY, project.path(`node_modules/${file}`)],
      { timeout: 60_000 },
    );
    assert.match(stdout, /^# pass +[1-9]/m, stdout + stderr);
    return stdout.match(/^not ok .*(\n {2}.*)*/gm) ?? [];
  }

  async function assertOnlyFails(file, expected) {
    const failed = await tape(file);
    assert.lengthOf(failed, expected.length, failed.join('\n'));
    expected.forEach((reason, index) => assert.match(failed[index], reason));
  }

  it('is what every package gets', () => {
    for (const [user, name] of [
      ['servertest', 'hyperquest'],
      ['hyperprox', 'hyperquest'],
      ['hyperdirect', 'hyperquest'],
      ['jsonist', 'hyperquest'],
      ['hyperquext-gzip', 'hyperquext'],
    ]) {
      const found = project.require.resolve(name, {
        paths: [realpathSync(project.path(`node_modules/${user}`))],
      });
      assert.isFunction(project.require(found).createResponse, user);
    }
  });

  it("passes hyperquest's tests", async () => {
    const files = readdirSync(project.path('node_modules/hyperquest-tests/test'));
    assert.lengthOf(files, 10);
    for (const file of files) assert.isEmpty(await tape(`hyperquest-tests/test/${file}`), file);
  });

  it("passes servertest's tests, but for the one that quotes an old JSON error", () =>
    assertOnlyFails('servertest/test.js', [OLD_JSON_TEXT]));

  it("passes hyperprox's tests", () => assertOnlyFails('hyperprox/test.js', []));

  it("hyperquext/servertest passes servertest's tests, but for the same one", () =>
    assertOnlyFails('servertest-tests/test.js', [OLD_JSON_TEXT]));

  it("hyperquext/reverse-proxy passes hyperprox's tests, but for showing a routing error", () =>
    assertOnlyFails('hyperprox-tests/test.js', [/expected: 'routing error'/]));

  it("passes ghutils' tests", () => assertOnlyFails('ghutils/test.js', []));

  it('is timed out by hyperquest-timeout', async () => {
    const { url } = await serve((req, res) => req.url === '/' && res.end('ok'));
    const timeout = project.require('hyperquest-timeout');
    assert.equal((await failure(timeout(hyperquext(`${url}/silent`), 50))).message, 'ETIMEDOUT: 50 ms');
    assert.equal(await timeout(hyperquext(url), 5000).text(), 'ok');
  });

  it('leaves hyperquest-promise its original, by the overrides in docs/migration.md', async () => {
    const example = /^```json\n(.*?)^```/ms.exec(readFileSync('docs/migration.md', 'utf8'))[1];
    const manifest = JSON.parse(example.replaceAll('./hyperquext-1.0.0.tgz', await tarball()));
    const user = await createProject('overrides', manifest);
    const isOurs = (name) =>
      'createResponse' in
      user.require(user.require.resolve('hyperquest', { paths: [user.path(`node_modules/${name}`)] }));
    assert.deepEqual(['jsonist', 'hyperquest-promise'].map(isOurs), [true, false]);
    const { url } = await serve((req, res) =>
      req.once('data', (data) => res.setHeader('connection', 'close').end(data)),
    );
    assert.equal(String((await user.require('hyperquest-promise').post(url, {}, 'sent')).data), 'sent');
  });

  describe('the published plugins', () => {
    const bytes = pattern(4 * MiB);
    const page = `<title>Ünï</title>${'<p>é€</p>'.repeat(250_000)}`;
    let url;
    beforeEach(async () => {
      const { port } = await serve((req, res) => {
        const replies = {
          '/gzip': () =>
            res.writeHead(200, { 'content-encoding': 'gzip', 'x-kept': 'yes' }).end(gzipSync(bytes)),
          '/cut': () =>
            res
              .writeHead(200, { 'content-encoding': 'gzip' })
              .write(gzipSync(bytes).subarray(0, 999), () => res.destroy()),
          '/echo': () => req.pipe(res),
          '/page': () => res.end(page),
          '/zipped-page': () => res.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(page)),
          '/meta': () => res.end(`<meta http-equiv="refresh" content="0; url=${url}/moved">${page}`),
          '/moved': () => res.writeHead(302, { location: `${url}/page` }).end(),
        };
        replies[req.url]();
      });
      // hyperquext-medirect only sees URLs whose host has a dot and letters after it.
      url = `http://target.test:${port}`;
    });

    it('hyperquext-gzip, for a prompt or a late reader', async () => {
      const request = project.require('hyperquext-gzip')(hyperquext);
      const prompt = await outcome(request(`${url}/gzip`, { gzip: true, lookup }));
      assertBytes(prompt.bytes, bytes);
      assert.deepEqual([prompt.events, prompt.res.headers['x-kept']], [['response', 'end', 'close'], 'yes']);
      const late = request(`${url}/gzip`, { gzip: true, lookup });
      await late.whenResponse();
      await sleep(50);
      assertBytes(concat(await toArray(late)), bytes);
      assertBytes(await request.post(`${url}/echo`, { gzip: true, lookup }).end(bytes).bytes(), bytes);
      await failure(request(`${url}/cut`, { gzip: true, lookup }), 'ECONNRESET');
    });

    it('hyperquext-cheerio, also over hyperquext-gzip', async () => {
      const request = project.require('hyperquext-cheerio')(project.require('hyperquext-gzip')(hyperquext));
      for (const file of ['page', 'zipped-page']) {
        let title;
        const req = request(
          `${url}/${file}`,
          { cheerio: true, gzip: true, lookup },
          (error, res) => (title = res.cheerio('title').text()),
        );
        assert.isTrue((await req.text()) === page);
        assert.equal(title, 'Ünï');
      }
    });

    it('hyperquext-medirect, with hyperquextDirect on either side', async () => {
      const [medirect, direct] = [
        project.require('hyperquext-medirect'),
        hyperquext.decorators.hyperquextDirect,
      ];
      for (const request of [medirect(direct(hyperquext)), direct(medirect(hyperquext))]) {
        const { res, text } = await outcome(request(`${url}/meta`, { maxRedirects: 2, lookup }));
        assert.isTrue(text === page);
        assert.deepEqual(
          res.request.redirects.map(({ statusCode }) => statusCode),
          ['meta-refresh', 302],
        );
      }
    });

    it('hyperdirect, alone and under an interceptor', async () => {
      const { request } = project.require('hyperdirect');
      const passThrough = hyperquext.devcorators.intercept((options, next) => next(options));
      for (const send of [request, passThrough(request)])
        assert.isTrue((await outcome(send(`${url}/moved`, { lookup }))).text === page);
    });
  });

  describe('piped into', () => {
    const bytes = Buffer.from(pattern(3 * MiB));
    const pass = (chunk, encoding, done) => done(null, chunk);
    const lastOf = (stream) =>
      new Promise((resolve, reject) => stream.on('data', resolve).on('error', reject));
    const allOf = (stream, chunks = []) =>
      new Promise((resolve, reject) =>
        stream
          .on('data', (chunk) => chunks.push(chunk))
          .on('end', () => resolve(Buffer.concat(chunks)))
          .on('error', reject),
      );
    const join = (whole, chunk) => Buffer.concat([whole, chunk]);
    const sinks = {
      bl: (req, bl) => new Promise((resolve) => req.pipe(new bl((error, data) => resolve(data)))),
      'list-stream': (req, list) =>
        new Promise((resolve) => req.pipe(list((error, chunks) => resolve(Buffer.concat(chunks))))),
      through2: (req, through2) => allOf(req.pipe(through2(pass))),
      'through2-map': (req, map) => allOf(req.pipe(map((chunk) => chunk))),
      'through2-asyncmap': (req, map) =>
        allOf(req.pipe(map((chunk, done) => setImmediate(done, null, chunk)))),
      'through2-reduce': (req, reduce) => lastOf(req.pipe(reduce(join))),
      reductionist: (req, reduce) =>
        new Promise((resolve) => {
          const sink = req.pipe(
            reduce((whole, chunk, done) => done(null, join(whole, chunk)), Buffer.alloc(0)),
          );
          sink.on('end', () => resolve(sink.memo));
        }),
    };
    for (const [name, drain] of Object.entries(sinks)) {
      it(name, async () => {
        const { url } = await serve((req, res) => res.end(bytes));
        assertBytes(await drain(hyperquext(url), (await project.import(name)).default), bytes);
      });
    }
  });
});
