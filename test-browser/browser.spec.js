import { assert } from 'chai';
import hyperquext from 'hyperquext';
import {
  assertBytes,
  eventually,
  failure,
  origin,
  outcome,
  pattern,
  runtime,
  script,
  transport,
  via,
} from '../test/support/portable.js';

/** Counts the calls of a method while `work` runs. */
async function calls(target, method, work) {
  const original = target[method];
  let count = 0;
  target[method] = function (...args) {
    count++;
    return original.apply(this, args);
  };
  await work().finally(() => (target[method] = original));
  return count;
}

describe('in a browser', () => {
  it('the small bundle streams, and sets no global', async () => {
    const before = Object.getOwnPropertyNames(globalThis);
    const { default: small } = await import('/dist/hyperquext.min.js');
    const { url } = await script({ echo: true });
    assertBytes(await small.post(url, via()).end(pattern(100_000)).bytes(), pattern(100_000));
    assert.deepEqual(Object.getOwnPropertyNames(globalThis), before);
  });

  it('the transport is the one asked for', async () => {
    const { url } = await script({});
    assert.equal(
      await calls(XMLHttpRequest.prototype, 'send', () => hyperquext(url, via()).bytes()),
      transport === 'xhr' ? 1 : 0,
    );
  });

  it('XHR is chosen for upload progress, and where there is no fetch', async () => {
    const { url } = await script({});
    const sends = (work) => calls(XMLHttpRequest.prototype, 'send', work);
    assert.equal(await sends(() => hyperquext.post(url, { body: 'a' }).bytes()), 0);
    assert.equal(
      await sends(() =>
        hyperquext
          .post(url, { body: 'a' })
          .on('uploadProgress', () => {})
          .bytes(),
      ),
      1,
    );
    const { fetch } = globalThis;
    globalThis.fetch = undefined;
    assert.equal(await sends(() => hyperquext(url).bytes()).finally(() => (globalThis.fetch = fetch)), 1);
  });

  it('a URL may be relative, or on another origin', async () => {
    const site = await script({ body: 'ok' });
    assert.equal((await outcome(hyperquext(site.url.slice(origin.length + 1), via()))).res.url, site.url);
    assert.equal(await hyperquext.put(site.otherUrl, via({ json: 1 })).text(), 'ok');
  });

  for (const option of [
    { proxy: 'http://127.0.0.1:1' },
    { ca: 'x' },
    { cert: 'x' },
    { jar: {} },
    { socketPath: '/x' },
    { headers: { Cookie: 'a=1' } },
    { body: 'on a GET' },
  ]) {
    it(`${JSON.stringify(option)} fails with EUNSUPPORTED`, async () => {
      const site = await script({});
      await failure(hyperquext(site.url, via(option)), 'EUNSUPPORTED');
      assert.isEmpty(await site.log());
    });
  }

  it('keepAlive does nothing', async () => {
    assert.equal(await hyperquext((await script({ body: 'ok' })).url, via({ keepAlive: true })).text(), 'ok');
  });

  it('a gathered upload keeps to maxUploadBuffer', async () => {
    const { url } = await script({});
    const error = await failure(
      hyperquext.post(url, via({ maxUploadBuffer: 1000 })).end(pattern(1001)),
      'ETOOLARGE',
    );
    assert.include(error.message, 'maxUploadBuffer');
  });

  it('chunks have the everyday methods of a Buffer', async () => {
    const chunk = await hyperquext((await script({ body: 'é\x01\x02!' })).url, via()).bytes();
    const encodings = ['utf8', 'hex', 'base64', 'latin1'].map((encoding) => chunk.toString(encoding));
    assert.deepEqual(encodings, ['é\x01\x02!', 'c3a9010221', 'w6kBAiE=', 'Ã©\x01\x02!']);
    assert.deepEqual(
      [chunk.readUInt16BE(2), chunk.readInt8(), chunk.slice(2).readUInt16LE(), chunk.indexOf('\x02!')],
      [258, -61, 513, 3],
    );
    assert.deepEqual(
      [chunk.equals(chunk.subarray()), chunk.equals(chunk.subarray(1)), chunk.includes('?')],
      [true, false, false],
    );
  });

  describe('streamUpload', () => {
    const url = globalThis.testEnvironment.http2Origin;

    if (runtime === 'chromium' && transport === 'fetch') {
      it('sends each write as it comes, over HTTP/2', async () => {
        const req = hyperquext.post(url, via({ streamUpload: true }));
        req.write('first');
        await eventually(async () => (await hyperquext(url).text()) === 'first');
        assert.equal(await req.end(' second').text(), 'first second');
      });

      it('fails over HTTP/1.1', async () => {
        await failure(
          hyperquext.post((await script({})).url, via({ streamUpload: true })).end('a'),
          'ENETWORK',
        );
      });
    } else {
      it('fails clearly, and sends nothing', async () => {
        const site = await script({});
        const error = await failure(
          hyperquext.post(site.url, via({ streamUpload: true })).end('a'),
          'EUNSUPPORTED',
        );
        assert.include(error.message, 'streamUpload');
        assert.isEmpty(await site.log());
      });
    }
  });
});

describe("the browser's own decoding", () => {
  if (runtime !== 'webkit') {
    it('ends gzip that stops short as a success', async () => {
      const zipped = new Blob([pattern(99_999)]).stream().pipeThrough(new CompressionStream('gzip'));
      const whole = new Uint8Array(await new Response(zipped).arrayBuffer());
      const { url } = await script({
        bytes: whole.subarray(0, whole.length / 2),
        headers: { 'content-encoding': 'gzip' },
      });
      assert.isBelow((await hyperquext(url, via()).bytes()).length, 99_999);
    });
  }
});
