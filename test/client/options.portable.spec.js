import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { failure, inNode, outcome, script, via } from '../support/portable.js';

const client = createClient(via({ retryDelay: 0 }));

describe('an everyday call', () => {
  it("keeps baseUrl's own query, and takes `url` for `uri`", async () => {
    const site = await script({});
    const api = client.extend({ baseUrl: `${site.url}/v1?key=k` });
    await api('/users', { query: { page: 2 } }).text();
    await api({ method: 'DELETE', url: '/7?a' }).text();
    await api('', { query: new Map([['b', 1]]) }).text();
    assert.deepEqual(
      (await site.log()).map(({ url }) => url.split('/v1')[1]),
      ['/users?key=k&page=2', '/7?key=k&a', '?key=k&b=1'],
    );
  });

  it('takes a number as `retry`', async () => {
    for (const retry of [0, 5]) {
      const site = await script({ status: 503 });
      await failure(client(site.url, { retry }));
      assert.lengthOf(await site.log(), retry + 1);
    }
  });

  it('understands or refuses a body in the wrong place', async () => {
    const site = await script({ echo: true });
    const form = new FormData();
    form.append('a', 'b');
    assert.match(await client.post(site.url, { form }).text(), /name="a"\r\n\r\nb/);
    assert.equal(await client.post(site.url, { form: [['a', 'b']] }).text(), 'a=b');
    for (const options of [
      form,
      'text',
      [1],
      new Blob(['a']),
      { json: form },
      { json: new Map() },
      { form: new Blob(['a']) },
      { query: 7 },
      { throttle: 5 },
    ])
      await failure(client.post(site.url, options), 'EINVAL');
    assert.lengthOf(await site.log(), 2);
  });

  it('obeys `redirect`', async () => {
    const { url } = await script({ status: 302, headers: { location: '?next' } }, {});
    const { res, error } = await outcome(client(url, { redirect: 'manual' }));
    assert.equal(res?.statusCode ?? error.code, inNode ? 302 : 'EUNSUPPORTED');
    await failure(
      client((await script({ status: 302, headers: { location: '?next' } }, {})).url, {
        redirect: 'error',
        retry: 0,
      }),
    );
  });

  it("is warned once of each of got's and axios's options", async () => {
    const { url } = await script({});
    const [holder, method] = inNode ? [process, 'emitWarning'] : [console, 'warn'];
    const [original, heard] = [holder[method], []];
    holder[method] = (message) => heard.push(/ use (.*)/.exec(message)[1]);
    const options = {
      searchParams: {},
      params: {},
      data: {},
      cookieJar: {},
      hooks: {},
      followRedirect: false,
      timeout: { request: 9000 },
      retry: { limit: 1 },
    };
    await Promise.all([client(url, options).text(), client({ url, ...options }).text()]).finally(
      () => (holder[method] = original),
    );
    assert.deepEqual(heard, [
      'query',
      'query',
      'json, form or body',
      'jar',
      'client.use',
      'followRedirects',
      'timeout.total',
      'maxRetries',
    ]);
  });
});
