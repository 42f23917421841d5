import { assert } from 'chai';
import hyperquext, { createResponse, devcorators, helpers } from 'hyperquext';
import {
  chunked,
  disconnected,
  eventually,
  failure,
  MiB,
  outcome,
  pattern,
  script,
  sleep,
  via,
} from '../support/portable.js';

const { intercept } = devcorators;
const passThrough = intercept((options, next) => next(options));

describe('intercept', () => {
  it('can send again with other headers, upload included', async () => {
    const site = await script({ status: 401 }, { echo: true });
    const bearer = intercept(async (options, next) => {
      const res = await next(helpers.withHeaders(options, { authorization: 'old' }));
      if (res.statusCode !== 401) return res;
      res.destroy();
      return next(helpers.withHeaders(options, { Authorization: 'new' }));
    });
    const req = bearer(hyperquext).post(site.url, via());
    const seen = [];
    for (const event of ['request', 'finalRequest', 'response']) req.on(event, () => seen.push(event));
    req.write('a');
    await sleep(20);
    assert.equal(await req.end('b').text(), 'ab');
    assert.deepEqual(seen, ['request', 'request', 'finalRequest', 'response']);
    assert.deepEqual(
      (await site.log()).map(({ headers }) => headers.authorization),
      ['old', 'new'],
    );
  });

  it('can answer by itself, and lets an upload run out', async () => {
    const answer = intercept(() =>
      createResponse({ statusCode: 201, headers: { 'X-A': 1 }, body: chunked('a', '', 'b') }),
    );
    const req = createResponse({ body: pattern(MiB) }).pipe(
      answer(hyperquext).post('http://nowhere.test/', via()),
    );
    const { res, text, events } = await outcome(req);
    assert.deepEqual(
      [res.statusCode, res.headers, res.url, text],
      [201, { 'x-a': '1' }, 'http://nowhere.test/', 'ab'],
    );
    assert.deepEqual(events, ['response', 'end', 'close']);
    assert.strictEqual(req.finalRequest.res, res);
  });

  it('can change the URL, the query and the body', async () => {
    const site = await script({ echo: true });
    const rewrite = intercept((options, next) =>
      next({ ...options, uri: site.url + options.uri, query: { a: 1 }, json: [2] }),
    );
    assert.equal(await rewrite(hyperquext).post('/x', via()).text(), '[2]');
    assert.match((await site.log())[0].url, /\/x\?a=1$/);
  });

  it('can replace the body and keep the head', async () => {
    const { url } = await script({ body: 'abc', headers: { 'x-kept': 'yes' } });
    async function* shout(chunks) {
      for await (const chunk of chunks) yield chunk.toString().toUpperCase();
    }
    const loud = intercept(async (options, next) => {
      const res = await next(options);
      return createResponse({ body: shout(res) }, res);
    });
    const { res, text } = await outcome(loud(hyperquext)(url, via()));
    assert.deepEqual([text, res.headers['x-kept'], res.request.uri], ['ABC', 'yes', url]);
  });

  it('fuses: ten interceptors share one context, and so one stream', async () => {
    const { url } = await script({ body: 'ok' });
    const contexts = new Set();
    const noting = intercept((options, next, context) => {
      contexts.add(context);
      context.emit('passed');
      return next(options);
    });
    let passed = 0;
    const request = Array(10)
      .fill(noting)
      .reduce((inner, decorate) => decorate(inner), hyperquext);
    assert.equal(
      await request(url, via())
        .on('passed', () => passed++)
        .text(),
      'ok',
    );
    assert.deepEqual([contexts.size, passed], [1, 10]);
  });

  it('learns of an abort, and sends nothing after it', async () => {
    const site = await script({});
    let refusal;
    const waiting = intercept(async (options, next, { signal }) => {
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
      return next(options).catch((error) => Promise.reject((refusal = error)));
    });
    const req = waiting(hyperquext)(site.url, via());
    setTimeout(() => req.abort(), 10);
    assert.deepEqual((await outcome(req)).events, ['close']);
    await eventually(() => refusal?.name === 'AbortError');
    assert.isEmpty(await site.log());
  });

  it('can ask whether the upload can be sent again', async () => {
    const { url } = await script({});
    const answers = [];
    const twice = intercept(async (options, next, context) => {
      (await next(options)).destroy();
      answers.push(context.canReplay(options));
      return next(options);
    });
    await twice(hyperquext).put(url, via()).end(pattern(MiB)).bytes();
    await failure(
      twice(hyperquext)
        .put(url, via())
        .end(pattern(MiB + 1)),
      'ENOTREPLAYABLE',
    );
    assert.deepEqual(answers, [true, false]);
  });

  it('fails the stream with what it throws, and closes what it left open', async () => {
    const site = await script({ endless: true, interval: 5 });
    const cause = new Error('no');
    const throwing = intercept(async (options, next) => {
      await next(options);
      throw cause;
    });
    assert.strictEqual(await failure(passThrough(throwing(hyperquext))(site.url, via())), cause);
    await disconnected(site);
  });

  it('fails the stream if it returns no response', async () => {
    await failure(intercept(() => {})(hyperquext)('http://nowhere.test/'), 'EINVAL');
  });

  it('passes on a body that broke while it waited', async () => {
    const { url } = await script({ size: 9000, cutAfter: 3000 });
    const slow = intercept(async (options, next) => {
      const res = await next(options);
      await sleep(150);
      return res;
    });
    await failure(slow(hyperquext)(url, via()), 'ECONNRESET');
  });
});
