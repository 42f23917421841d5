import { assert } from 'chai';
import hyperquext, { createRequestProxy, devcorators, helpers } from 'hyperquext';
import { delaying, gathering, marking, onResponse, relaying, swapping } from '../support/plugins.js';
import {
  assertBytes,
  concat,
  disconnected,
  failure,
  MiB,
  outcome,
  pattern,
  script,
  sleep,
  toArray,
  via,
} from '../support/portable.js';

const { attachBodyToResponse, consumeForcedOption, intercept, parseArgs } = devcorators;
const passThrough = intercept((options, next) => next(options));

describe('the original protocol', () => {
  for (const [name, plugin] of Object.entries({ relaying, marking, delaying, swapping, gathering })) {
    const stacks = {
      alone: plugin(hyperquext),
      'between interceptors': passThrough(plugin(passThrough(hyperquext))),
      twice: plugin(plugin(hyperquext)),
    };
    for (const [position, request] of Object.entries(stacks)) {
      describe(`a ${name} plugin, ${position}`, () => {
        it('carries an upload and a download, for a late reader', async () => {
          const site = await script({ echo: true });
          const req = request(site.url, via({ method: 'PUT' }))
            .setHeader('x-late', 'yes')
            .end(pattern(2 * MiB));
          await req.whenResponse();
          await sleep(30);
          assertBytes(concat(await toArray(req)), pattern(2 * MiB));
          assert.include((await site.log())[0].headers, {
            'x-late': 'yes',
            'content-length': String(2 * MiB),
          });
        });

        it('gives one error for a cut body', async () => {
          const { url } = await script({ size: 9000, cutAfter: 3000 });
          await failure(request(url, via()), 'ECONNRESET');
        });

        it('hangs up on abort', async () => {
          const site = await script({ endless: true, chunkSize: 2048, interval: 5 });
          const req = request(site.url, via());
          const done = outcome(req);
          while (!(await site.log()).length) await sleep(5);
          req.abort();
          assert.deepEqual(
            (await done).events.filter((event) => event !== 'response'),
            ['close'],
          );
          await disconnected(site);
        });
      });
    }
  }

  it("runs helper callbacks in the order they were added, and the caller's response last", async () => {
    const { url } = await script({ body: 'ok' });
    for (const base of [hyperquext, passThrough(hyperquext), delaying(hyperquext)]) {
      const order = [];
      const request = marking(
        marking(base, () => order.push('inner')),
        () => order.push('outer'),
      );
      const req = request(url, via(), () => order.push('caller'));
      onResponse(req, () => order.push('late'));
      await req.bytes();
      assert.deepEqual(order, ['inner', 'outer', 'late', 'caller']);
    }
  });

  it('keeps the properties of a swapped-in response', async () => {
    const { url } = await script({ body: 'ok', status: 201 });
    assert.include((await outcome(gathering(hyperquext)(url, via()))).res, {
      statusCode: 201,
      gathered: true,
    });
  });

  it('loses nothing to a plugin that listens for data under an interceptor', async () => {
    const { url } = await script({ size: 3000 });
    let counted = 0;
    const counting = marking(hyperquext, (res) => res.on('data', (chunk) => (counted += chunk.length)));
    assert.deepEqual([(await passThrough(counting)(url, via()).bytes()).length, counted], [3000, 3000]);
  });

  it('applies setLocation through a plugin', async () => {
    const { url } = await script({ body: 'moved' });
    assert.equal(await delaying(delaying(hyperquext))(via()).setLocation(url).text(), 'moved');
  });

  it('turns errors emitted on a proxy into one error and close', async () => {
    const proxy = createRequestProxy();
    const first = new Error('first');
    setTimeout(() => [first, new Error('second')].forEach((error) => proxy.emit('error', error)));
    assert.strictEqual(await failure(proxy), first);
  });

  it('parseArgs gives (uri, options, callback) for every form, and bindMethod sets the method', () => {
    const calls = [];
    const request = parseArgs((uri, { method, hostname, path }, callback) => {
      calls.push([uri, method, hostname, path, callback]);
      return createRequestProxy();
    });
    const [uri, callback] = ['http://a.test/b?c', () => {}];
    request(uri, callback);
    request({ uri }, callback);
    request.put(new URL(uri), {}, callback);
    helpers.bindMethod('purge', request)({ uri }, callback);
    assert.deepEqual(
      calls,
      ['GET', 'GET', 'PUT', 'PURGE'].map((method) => [uri, method, 'a.test', '/b?c', callback]),
    );
  });

  describe('attachBodyToResponse', () => {
    const request = attachBodyToResponse(hyperquext);

    it('works for any status and for split characters, and the stream can still be read', async () => {
      const { url } = await script({ status: 404, body: 'é€😀', chunkSize: 1, interval: 1 });
      const { res, text } = await outcome(request(url, via({ body: true })));
      assert.deepEqual([res.body, text], ['é€😀', 'é€😀']);
    });

    it('does nothing unasked', async () => {
      const { url } = await script({ body: 'x' });
      assert.isUndefined((await outcome(request(url, via()))).res.body);
    });

    it('never fails for text it cannot decode', async () => {
      const { url } = await script({ bytes: [0x61, 0xff] });
      assert.equal((await outcome(request(url, via({ body: true })))).res.body, 'a\ufffd');
    });

    it('keeps to maxBytes', async () => {
      const { url } = await script({ endless: true, interval: 1 });
      await failure(request(url, via({ body: true, maxBytes: MiB })), 'ETOOLARGE');
    });

    it('is undone by consumeForcedOption after use, unless the caller asked', async () => {
      const { url } = await script({ echo: true });
      const used = [];
      const forced = marking(consumeForcedOption(request, 'body'), (res) => used.push(res.body));
      assert.isUndefined((await outcome(forced.post(url, via({ body: 'sent' })))).res.body);
      assert.equal((await outcome(forced.post(url, via({ body: true })).end('asked'))).res.body, 'asked');
      assert.deepEqual(used, ['sent', 'asked']);
    });
  });
});
