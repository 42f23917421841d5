import { assert } from 'chai';
import hyperquext, { HyperquextError } from 'hyperquext';
import { failure, inNode, outcome, script, sleep, via } from '../support/portable.js';

describe('the bare client', () => {
  it('emits request, finalRequest, response, data, end and close in that order', async () => {
    const { url } = await script({ body: 'hello' });
    const req = hyperquext(url, via());
    const seen = [];
    for (const event of ['request', 'finalRequest', 'response', 'data', 'end', 'close'])
      req.on(event, () => seen.push(event));
    const { text, res } = await outcome(req);
    assert.deepEqual(seen, ['request', 'finalRequest', 'response', 'data', 'end', 'close']);
    assert.equal(text, 'hello');
    assert.strictEqual(req.res, res);
    assert.strictEqual(req.response, res);
    assert.strictEqual(req.finalRequest.res, res);
    assert.equal(res.url, url);
    assert.include(res.request, { uri: url, method: 'GET' });
    assert.isAtLeast(res.timings.total, res.timings.firstByte);
  });

  it('takes the URL as a string, a URL, opts.uri, its parts, or later', async () => {
    const { url } = await script({ body: 'found' });
    const { protocol, hostname, port, pathname } = new URL(url);
    const requests = [
      hyperquext(new URL(url), via()),
      hyperquext(via({ uri: url })),
      hyperquext(undefined, via({ uri: new URL(url) })),
      hyperquext(via({ protocol, hostname, port, path: pathname })),
      hyperquext(via()).setLocation(url),
    ];
    assert.deepEqual(await Promise.all(requests.map((req) => req.text())), Array(5).fill('found'));
  });

  it('has a function for each verb', async () => {
    const site = await script({});
    const verbs = ['get', 'post', 'put', 'patch', 'delete', 'head'];
    for (const verb of verbs) await hyperquext[verb](site.url, via({ method: 'OPTIONS' })).bytes();
    assert.deepEqual(
      (await site.log()).map(({ method }) => method.toLowerCase()),
      verbs,
    );
  });

  it("leaves the caller's options and headers as they were", async () => {
    const site = await script({});
    const options = Object.freeze(
      via({ headers: Object.freeze({ 'X-One': '1' }), auth: 'a:b', json: {}, query: { q: 1 } }),
    );
    await hyperquext.post(site.url, options).setHeader('x-one', '2').bytes();
    assert.equal((await site.log())[0].headers['x-one'], '2');
  });

  it('takes headers as a Headers object or a list', async () => {
    const site = await script({});
    await hyperquext(site.url, via({ headers: new Headers({ 'x-a': '1' }) })).bytes();
    await hyperquext(site.url, via({ headers: ['X-A', '1', 'x-a', '2'] })).bytes();
    assert.deepEqual(
      (await site.log()).map(({ headers }) => headers['x-a']),
      ['1', '1, 2'],
    );
  });

  it('treats no status as an error', async () => {
    const { url } = await script({ status: 500, body: 'sorry' });
    const { res, text, events } = await outcome(hyperquext(url, via()));
    assert.deepEqual([res.statusCode, text, events], [500, 'sorry', ['response', 'end', 'close']]);
  });

  it('calls back on the stream, for the response and for a failure after it', async () => {
    const { url } = await script({ size: 5000, cutAfter: 2000 });
    const calls = [];
    const req = hyperquext(url, via(), function (error, res) {
      calls.push([this === req, error?.code, res?.statusCode]);
    });
    await outcome(req);
    assert.deepEqual(calls, [
      [true, undefined, 200],
      [true, 'ECONNRESET', undefined],
    ]);
  });

  it('refuses setHeader and setLocation once the request is sent', async () => {
    const { url } = await script({});
    const req = hyperquext(url, via());
    await req.bytes();
    assert.throws(() => req.setHeader('a', 'b'), 'request already sent');
    assert.throws(() => req.setLocation(url), 'request already sent');
  });

  it('only notifies on setTimeout', async () => {
    const { url } = await script({ delay: 1200, body: 'late' });
    let notices = 0;
    const req = hyperquext(url, via())
      .setTimeout(500, () => notices++)
      .setNoDelay(true)
      .setSocketKeepAlive(true);
    assert.deepEqual([await req.text(), notices], ['late', 1]);
  });

  it('is not thenable', async () => {
    const req = hyperquext('http://127.0.0.1/', via()).abort();
    assert.strictEqual(await req, req);
  });

  describe('bad input', () => {
    const cases = {
      'a newline in a header value': (url) => hyperquext(url, via({ headers: { a: 'b\r\nc: d' } })),
      'a newline in a header name': (url) => hyperquext(url, via()).setHeader('a\nb', 'c'),
      'a newline in the method': (url) => hyperquext(url, via({ method: 'GET / HTTP/1.1\r\n' })),
      'a newline in the path': (url) => hyperquext(`${url}/a\r\nb`, via()),
      'another scheme': (url) => hyperquext(url.replace('http', 'ftp'), via()),
      'no URL': () => hyperquext(via()),
      'a negative timeout': (url) => hyperquext(url, via({ timeout: -1 })),
      'a signal that is none': (url) => hyperquext(url, via({ signal: {} })),
      'a body that is none': (url) => hyperquext.post(url, via({ body: { a: 1 } })),
      'two bodies': (url) => hyperquext.post(url, via({ body: 'a', json: 1 })),
      'JSON that cannot be written': (url) => hyperquext.post(url, via({ json: 1n })),
      'a Content-Length that is wrong': (url) =>
        hyperquext.post(url, via({ body: 'abc', headers: { 'content-length': 2 } })),
    };
    for (const [name, request] of Object.entries(cases)) {
      it(`fails on the stream and sends nothing for ${name}`, async () => {
        const site = await script({});
        assert.isString((await failure(request(site.url))).code);
        await sleep(20);
        assert.isEmpty(await site.log());
      });
    }
  });

  describe('errors', () => {
    it('name the method, the URL and the cause, and show no secret', async () => {
      const { url } = await script({ hangUp: true });
      const headers = { authorization: 'Bearer s3cret' };
      const error = await failure(
        hyperquext(`${url.replace('//', '//me:s3cret@')}?token=s3cret`, via({ headers })),
      );
      assert.equal(error.code, inNode ? 'ECONNRESET' : 'ENETWORK');
      assert.match(error.message, new RegExp(`^GET ${url}: \\w+`));
      assert.notInclude(`${error.stack}${JSON.stringify(error)}${error.cause?.stack}`, 's3cret');
    });

    it('show no password from a URL that cannot be parsed', async () => {
      const error = await failure(hyperquext('http://me:s3/cret@127.0.0.1/', via()), 'ERR_INVALID_URL');
      assert.instanceOf(error, HyperquextError);
      assert.notMatch(error.stack, /s3|cret/);
    });
  });
});
