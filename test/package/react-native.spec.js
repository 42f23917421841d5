import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { assert } from 'chai';
import { afterTest, serve } from '../support/servers.js';

async function inImitation(handler, run) {
  const { url } = await serve(handler);
  const workerData = { source: String(run), url };
  const worker = new Worker(new URL('react-native/worker.js', import.meta.url), { workerData });
  afterTest(() => worker.terminate());
  return (await once(worker, 'message'))[0];
}

async function echo(req, res) {
  const body = Buffer.concat(await req.toArray()).toString('latin1');
  res.end(JSON.stringify({ url: req.url, type: req.headers['content-type'], body, é: '€' }));
}

describe('in an imitation of React Native', () => {
  it('JSON goes both ways, on either transport', async () => {
    const answers = await inImitation(echo, ({ createClient }, url) =>
      Promise.all(
        [undefined, 'fetch', 'xhr'].map((transport) =>
          createClient({ transport })
            .post(url, { json: [1] })
            .json(),
        ),
      ),
    );
    assert.deepEqual(answers, Array(3).fill({ url: '/', type: 'application/json', body: '[1]', é: '€' }));
  });

  it('a path is not taken for a host, a port or a login', async () => {
    const answer = await inImitation(echo, ({ createClient }, url) =>
      createClient()(`${url}/at/12:30/a@b.invalid/é`).json(),
    );
    assert.equal(answer.url, '/at/12:30/a@b.invalid/%C3%A9');
  });

  it('bytes, writes, a Blob, fields and a form with a file are uploaded', async () => {
    const answers = await inImitation(echo, ({ createClient }, url) => {
      const { post } = createClient();
      const form = new FormData();
      form.append('photo', { uri: 'file:///a.jpg' });
      const written = post(url);
      written.write('a');
      const bodies = [
        Uint8Array.of(0, 255),
        new Blob(['b'], { type: 'a/b' }),
        new URLSearchParams('c=1'),
        form,
      ];
      return Promise.all(
        [written.end('z'), ...bodies.map((body) => post(url, { body }))].map((req) => req.json()),
      );
    });
    assert.deepEqual(
      answers.map(({ type, body }) => [type, body]),
      [
        [undefined, 'az'],
        [undefined, '\0\xff'],
        ['a/b', 'b'],
        ['application/x-www-form-urlencoded', 'c=1'],
        ['multipart/form-data; boundary=native', '[["photo",{"uri":"file:///a.jpg"}]]'],
      ],
    );
  });

  it('a binary body is exact', async () => {
    const bytes = await inImitation(
      (req, res) => res.end(Buffer.of(0xff, 0xfe, 0, 0x80)),
      async ({ createClient }, url) => [...(await createClient()(url).bytes())],
    );
    assert.deepEqual(bytes, [0xff, 0xfe, 0, 0x80]);
  });

  it('events come one by one, and go on after a cut', async () => {
    function feed(req, res) {
      const id = Number(req.headers['last-event-id'] ?? 0) + 1;
      res.writeHead(200, { 'content-type': 'text/event-stream' });
      res.write(`id: ${id}\ndata: é${id}\n\n`, () => id === 1 && setTimeout(() => res.destroy(), 50));
    }
    const events = await inImitation(feed, async ({ createClient, sse }, url) => {
      const seen = [];
      for await (const { data } of sse(() => createClient()(url), { retryDelay: 0 }))
        if (seen.push(data) === 2) break;
      return seen;
    });
    assert.deepEqual(events, ['é1', 'é2']);
  });

  it('lines are read in the encoding that the head names', async () => {
    const all = await inImitation(
      (req, res) => res.setHeader('content-type', 'text/plain; charset=iso-8859-1').end('é\nè\n', 'latin1'),
      async ({ createClient, lines }, url) => {
        const seen = [];
        for await (const line of lines(createClient()(url))) seen.push(line);
        return seen;
      },
    );
    assert.deepEqual(all, ['é', 'è']);
  });

  it('a feed on its fetch fails, and does not hang', async () => {
    const code = await inImitation(echo, ({ createClient, sse }, url) =>
      sse(() => createClient({ transport: 'fetch' })(url))
        .next()
        .catch((error) => error.code),
    );
    assert.equal(code, 'EUNSUPPORTED');
  });

  it('what needs both its fetch and its XHR fails', async () => {
    const codes = await inImitation(
      (req, res) =>
        req.url === '/' ? res.writeHead(302, { location: '/there' }).end() : res.write('data: a\n\n'),
      ({ createClient, sse }, url) =>
        sse(createClient()(url, { credentials: 'omit' }))
          .next()
          .catch((error) => error.code),
    );
    assert.equal(codes, 'EUNSUPPORTED');
  });

  it('a redirect that is not wanted fails the call', async () => {
    const code = await inImitation(
      (req, res) => res.writeHead(req.url === '/' ? 302 : 200, { location: '/there' }).end(),
      ({ createClient }, url) =>
        createClient({ followRedirects: false })(url)
          .text()
          .catch((error) => error.code),
    );
    assert.equal(code, 'EUNSUPPORTED');
  });

  it('createFetch sends its FormData', async () => {
    const answer = await inImitation(echo, async ({ createFetch }, url) => {
      const body = new FormData();
      body.append('a', 'b');
      return (await createFetch()(url, { method: 'POST', body })).json();
    });
    assert.include(answer, { type: 'multipart/form-data; boundary=native', body: '[["a","b"]]' });
  });

  it('createFetch gives the body', async () => {
    const answer = await inImitation(echo, async ({ createFetch }, url) =>
      (await createFetch()(url, { method: 'POST', body: 'a' })).json(),
    );
    assert.include(answer, { body: 'a', é: '€' });
  });
});
