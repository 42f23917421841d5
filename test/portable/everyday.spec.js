import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { failure, inNode, MiB, outcome, script, via } from './support.js';

const client = createClient(via({ retryDelay: 0 }));

describe('an everyday call', () => {
  it('gets undefined as the JSON of a 204', async () => {
    assert.isUndefined(await client((await script({ status: 204 })).url).json());
  });

  it('has the whole body of an error up to 1 MiB, and is told if it is cut', async () => {
    for (const [size, truncated] of [
      [12_000, false],
      [MiB, false],
      [MiB + 1, true],
    ]) {
      const error = await failure(
        client((await script({ status: 422, body: 'x'.repeat(size) })).url),
        'EHTTPSTATUS',
      );
      assert.deepEqual([error.body.length, error.truncated], [Math.min(size, MiB), truncated]);
    }
  });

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

  it('is traced hop by hop, without its secrets', async () => {
    const site = await script(
      { status: 503 },
      { status: 302, headers: { location: '?next=s3cret', 'set-cookie': 'id=s3cret; Max-Age=0' } },
      { body: 'ok' },
    );
    const lines = [];
    const options = {
      trace: (line) => lines.push(line),
      cache: 'memory',
      query: { key: 's3cret' },
      headers: { 'X-Api-Key': 's3cret', 'X-Shown': 'yes' },
    };
    await outcome(client(`${site.url.replace('//', '//me:s3cret@')}?s3cret`, options));
    const text = lines.join('\n');
    assert.notMatch(text, /s3cret|bWU6/);
    assert.match(
      text,
      /cache: nothing stored.*> GET \/s\/\d+\?…&key=….*x-shown: yes.*connection to 127.*firstByte.*< HTTP.* 503.*retry in 0 ms.*503.*cache: not stored.*\* done/s,
    );
    if (inNode) assert.match(text, /redirect: 302 to .*\?next=…/);
  });
});
