import http from 'node:http';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { undiciRequest } from 'hyperquext/undici';
import { Agent, interceptors, MockAgent } from 'undici';
import { chunked, failure, outcome, script } from '../support/portable.js';
import { certificates } from '../support/certificates.js';
import { afterTest, serveBytes, serveTls } from '../support/servers.js';

// The other specs run on this transport too, by `npm run test:undici`. Its `http2` option is in ./http2/.
describe('the undici transport', () => {
  it("goes through a caller's dispatcher", async () => {
    const agent = new Agent({ connect: { ca: certificates().server.cert }, headersTimeout: 1000 });
    afterTest(() => agent.destroy());
    const basequest = undiciRequest({ dispatcher: agent.compose(interceptors.retry({ maxRetries: 0 })) });
    const { url } = await serveTls((req, res) => req.url === '/' && req.pipe(res));
    assert.equal(await hyperquext.post(url, { basequest, body: chunked('a', 'b') }).text(), 'ab');
    assert.equal((await failure(hyperquext(`${url}/silent`, { basequest }), 'ETIMEDOUT')).phase, 'response');
    for (const option of [{ ca: 'x' }, { proxy: 'http://127.0.0.1:1' }])
      await failure(createClient({ basequest })(url, option), 'EUNSUPPORTED');
  });

  it("works with undici's own interceptors and MockAgent", async () => {
    const site = await script({
      echo: true,
      headers: { 'cache-control': 'max-age=60', 'X-Name': 'caf\xe9' },
    });
    const dispatcher = new Agent().compose(
      interceptors.redirect({ maxRedirections: 1 }),
      interceptors.cache(),
    );
    const client = createClient({ basequest: undiciRequest({ dispatcher }) });
    assert.deepEqual(await client.post(site.url, { json: [1] }).json(), [1]);
    for (let count = 0; count < 2; count++)
      assert.equal((await outcome(client(site.url))).res.headers['x-name'], 'caf\xe9');
    assert.lengthOf(await site.log(), 2);
    const mock = new MockAgent();
    mock.disableNetConnect();
    mock
      .get('http://api.test')
      .intercept({ path: '/', method: 'POST' })
      .reply(200, 'mock', { headers: { a: 'b' } });
    const { res, text } = await outcome(
      hyperquext.post('http://api.test/', { basequest: undiciRequest({ dispatcher: mock }), body: 'x' }),
    );
    assert.deepEqual([text, res.headers.a], ['mock', 'b']);
  });

  it('lets a MockAgent match a JSON body', async () => {
    const mock = new MockAgent();
    mock.disableNetConnect();
    mock
      .get('http://api.test')
      .intercept({ path: '/', method: 'POST', body: '{"a":"é"}' })
      .reply(200, 'matched');
    const client = createClient({ basequest: undiciRequest({ dispatcher: mock }), retry: false });
    assert.equal(await client.post('http://api.test/', { json: { a: 'é' } }).text(), 'matched');
  });

  it('takes a 304 with a Content-Length for whole', async () => {
    const { url } = await serveBytes('HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\n', 'resume');
    const dispatcher = new Agent();
    afterTest(() => dispatcher.destroy());
    for (const basequest of [undiciRequest(), undiciRequest({ dispatcher })]) {
      const { res, events } = await outcome(hyperquext(url, { basequest }));
      assert.deepEqual([res.statusCode, events], [304, ['response', 'end', 'close']]);
    }
  });

  it("reports a dispatcher's own failure after a 204", async () => {
    const dispatcher = {
      dispatch(options, handler) {
        handler.onRequestStart({ abort() {} });
        handler.onResponseStart(undefined, 204, {});
        setImmediate(() =>
          handler.onResponseError(undefined, Object.assign(new Error('own'), { code: 'EOWN' })),
        );
      },
    };
    await failure(hyperquext('http://api.test/', { basequest: undiciRequest({ dispatcher }) }), 'EOWN');
  });

  it('refuses http2 beside a dispatcher', async () => {
    const dispatcher = new MockAgent();
    dispatcher.disableNetConnect();
    assert.throws(() => undiciRequest({ dispatcher, http2: true }), /allowH2/);
    const basequest = undiciRequest({ dispatcher });
    await failure(hyperquext('https://api.test/', { basequest, http2: true }), 'EUNSUPPORTED');
  });

  it('refuses what it cannot honour', async () => {
    const site = await script({});
    const options = [
      { agent: new http.Agent() },
      { proxy: 'http://127.0.0.1:1' },
      { createConnection() {} },
      { insecureHTTPParser: true },
      { headers: { expect: '100-continue' } },
    ];
    for (const option of options)
      await failure(hyperquext(site.url, { basequest: undiciRequest(), ...option }), 'EUNSUPPORTED');
    assert.isEmpty(await site.log());
  });
});
