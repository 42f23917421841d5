// The same calls through our fetch and the platform's must agree.
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { createFetch, toResponse } from 'hyperquext/fetch';
import {
  chunked,
  disconnected,
  inNode,
  MiB,
  rejection,
  runtime,
  script,
  sleep,
  streams,
  transport,
  utf8,
  via,
} from '../support/portable.js';

const ours = createFetch(createClient(via({ retry: false })));
const HELLO = 'sha256-LPJNul+wow4m6DsqxbninhsWHlwfp0JecwQzYpOLmCQ=';
const GZIPPED = Uint8Array.from(atob('H4sIAAAAAAAAA8tIzcnJBwCGphA2BQAAAA=='), (character) =>
  character.charCodeAt(0),
);

async function seen(response) {
  const { status, ok, statusText, redirected, url, headers, body } = response;
  const listed = [...headers].filter(([name]) => /^(x-|content-|set-cookie)/.test(name));
  return {
    status,
    ok,
    // HTTP/2 has no reason phrase, and the platform's fetch may speak HTTP/1.1 to the same server.
    statusText: transport === 'http2' || statusText,
    redirected,
    url: url.replace(/\d+(?=$|\?)/, ''),
    listed,
    isNull: inNode && body === null,
    text: await response.text(),
  };
}

const get =
  (init) =>
  async (fetch, { url }) =>
    seen(await fetch(url, init?.()));
const upload = (call) => async (fetch, site) => {
  await (await call(fetch, site.url)).text();
  const { method, headers, text } = (await site.log()).at(-1);
  const boundary = /boundary=(.*)/.exec(headers['content-type'])?.[1];
  return JSON.stringify([
    method,
    headers['content-type'],
    'content-length' in headers,
    headers['x-a'],
    text.trimEnd(),
  ]).replaceAll(boundary, '');
};
const post = (body, more) => upload((fetch, url) => fetch(url, { method: 'POST', body: body(), ...more }));
const form = () => {
  const data = new FormData();
  data.append('a', 'é');
  data.append('f', new Blob(['x'], { type: 'text/plain' }), 'f.txt');
  return data;
};
const hello = [{ body: 'hello' }];
const moved = [{ status: 302, headers: { location: '?next' } }, ...hello];

const CALLS = {
  'a GET': [
    [{ body: 'é', headers: { 'x-a': ['1', '2'], 'set-cookie': ['f=1; Max-Age=0', 'g=2; Max-Age=0'] } }],
    get(),
  ],
  'an error status': [[{ status: 503, body: 'down' }], get()],
  'a 204': [[{ status: 204 }], get()],
  'a HEAD': [hello, get(() => ({ method: 'head' }))],
  gzip: [[{ bytes: GZIPPED, headers: { 'content-encoding': 'gzip' } }], get()],
  'a URL object and undefined members': [
    hello,
    async (fetch, { url }) =>
      seen(await fetch(new URL(`${url}?a=b c#d`), { signal: undefined, redirect: undefined })),
  ],
  'a data: URL': [hello, async (fetch) => (await fetch('data:,a')).text()],
  'a redirect, on a clone too': [moved, async (fetch, { url }) => seen((await fetch(url)).clone().clone())],
  "redirect: 'manual'": [moved, get(() => ({ redirect: 'manual' }))],
  "redirect: 'error'": [moved, get(() => ({ redirect: 'error' }))],
  text: [hello, post(() => 'é')],
  'an object': [hello, post(() => ({}))],
  bytes: [hello, post(() => utf8('abc').subarray(1))],
  'a Blob': [hello, post(() => new Blob(['a'], { type: 'a/b' }))],
  URLSearchParams: [hello, post(() => new URLSearchParams({ a: 'é ' }))],
  FormData: [hello, post(form)],
  'no body': [
    hello,
    post(() => null, {
      headers: [
        ['X-A', '1'],
        ['x-a', '2'],
      ],
    }),
  ],
  'a Request through a 307': [
    [{ ...moved[0], status: 307 }, ...hello],
    upload((fetch, url) => fetch(new Request(url, { method: 'PUT', body: 'a', headers: { 'x-a': '1' } }))),
  ],
  'a Request with init': [
    hello,
    upload((fetch, url) =>
      fetch(new Request(url, { method: 'PUT', body: 'a' }), { method: 'POST', body: 'b' }),
    ),
  ],
  'a body on GET': [hello, get(() => ({ body: 'a' }))],
  'a bad header': [hello, get(() => ({ headers: { a: 'b\nc' } }))],
  'credentials in the URL': [hello, (fetch, { url }) => fetch(url.replace('//', '//a:b@'))],
  'integrity that holds': [hello, get(() => ({ integrity: HELLO }))],
  'integrity that does not': [hello, get(() => ({ integrity: `${HELLO} sha512-AAAA` }))],
  'a network failure': [[{ hangUp: true }], get()],
  'a cut body': [[{ size: 9000, cutAfter: 3000 }], get()],
  'a body read twice': [
    hello,
    async (fetch, { url }) => fetch(url).then(async (response) => (await response.text(), response.text())),
  ],
  'a signal that is aborted': [hello, get(() => ({ signal: AbortSignal.abort(new RangeError()) }))],
  'a timeout before the head': [[{ silent: true }], get(() => ({ signal: AbortSignal.timeout(50) }))],
  ...(inNode && {
    'a stream': [hello, post(() => new Blob(['ab']).stream(), { duplex: 'half' })],
    'a stream through a 307': [
      [{ ...moved[0], status: 307 }, ...hello],
      post(() => new Blob(['ab']).stream(), { duplex: 'half' }),
    ],
    'an async iterable': [hello, post(() => chunked(utf8('ab')), { duplex: 'half' })],
    'a stream without duplex': [hello, post(() => new Blob(['ab']).stream())],
    'a Request of a stream': [
      hello,
      upload((fetch, url) =>
        fetch(new Request(url, { method: 'PUT', body: new Blob(['ab']).stream(), duplex: 'half' })),
      ),
    ],
    'an abort in mid-body': [
      [{ size: 9000, stallAfter: 3000 }],
      get(() => ({ signal: AbortSignal.timeout(100) })),
    ],
    // node:http2 serves no status above 599. test/platform/http2/headers.spec.js sends one by hand.
    'the highest status': [[{ status: transport === 'http2' ? 599 : 999 }], get()],
  }),
};

describe('createFetch', () => {
  // The other browsers' own fetch departs from the standard in ways of their own.
  if (inNode || runtime === 'chromium') {
    for (const [name, [replies, call]] of Object.entries(CALLS)) {
      it(`agrees with the platform's fetch on ${name}`, async () => {
        const run = async (fetch) =>
          call(fetch, await script(...replies)).catch(
            (error) => (assert.notEqual(error.name, 'AssertionError'), error.name),
          );
        assert.deepEqual(await run(ours), await run((...args) => fetch(...args)));
      });
    }
  }

  it('gives a network failure its cause', async () => {
    assert.match(
      (await rejection(ours((await script({ hangUp: true })).url))).cause.code,
      /^(ECONNRESET|ENETWORK)$/,
    );
  });

  it('follows redirects through the bare client too', async () => {
    assert.equal(await (await createFetch(hyperquext)((await script(...moved)).url)).text(), 'hello');
  });

  if (streams) {
    it('closes the connection when the body is cancelled', async () => {
      const site = await script({ endless: true, interval: 5 });
      const reader = (await ours(site.url)).body.getReader();
      await reader.read();
      await reader.cancel();
      await disconnected(site);
    });
  }

  if (inNode) {
    it('holds the server back while the body is not read', async () => {
      const site = await script({ endless: true });
      const response = await ours(site.url);
      await sleep(300);
      assert.isBelow((await site.log())[0].sent, 32 * MiB);
      await response.body.cancel();
    });
  }
});

describe('a request as a web body', () => {
  it('is a Response', async () => {
    const response = await toResponse(hyperquext.post((await script({ body: 'é', status: 201 })).url, via()));
    assert.deepEqual(
      [response instanceof Response, response.status, await response.text()],
      [true, 201, 'é'],
    );
  });

  it('is a Blob, or an ArrayBuffer', async () => {
    const open = async (method) =>
      hyperquext((await script({ body: 'é', headers: { 'content-type': 'a/b' } })).url, via())[method]();
    const blob = await open('blob');
    assert.deepEqual(
      [blob.type, await blob.text(), new Uint8Array(await open('arrayBuffer'))],
      ['a/b', 'é', utf8('é')],
    );
  });
});
