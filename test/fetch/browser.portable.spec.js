// What only a browser's fetch has: forms in a Request, credentials, opaque responses and service workers.
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { createFetch } from 'hyperquext/fetch';
import { eventually, inNode, MiB, rejection, script, transport, via } from '../support/portable.js';

const PIXEL = 'R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7';
const create = (defaults) => createFetch(createClient(via({ retry: false, ...defaults })));

async function withGlobalFetch(replacement, work) {
  const original = globalThis.fetch;
  globalThis.fetch = replacement;
  try {
    return await work();
  } finally {
    globalThis.fetch = original;
  }
}

describe('createFetch in place of the platform', () => {
  it('keeps the boundary of a form in a Request', async () => {
    const [site, body] = [await script({}), new FormData()];
    body.append('a', 'b');
    await create()(new Request(site.url, { method: 'POST', body }));
    const [{ headers, text }] = await site.log();
    assert.equal((await new Response(text, { headers }).formData()).get('a'), 'b');
  });

  it('sends a form as it was at the call', async () => {
    const [site, body] = [await script({}), new FormData()];
    body.set('a', 'before');
    const sent = create()(site.url, { method: 'POST', body });
    body.set('a', 'after');
    await sent;
    assert.include((await site.log())[0].text, 'before');
  });

  it("fails the reading of a body with the signal's reason", async () => {
    const { url } = await script({ size: 9000, stallAfter: 4000 });
    for (const read of [(r) => r.text(), (r) => r.blob(), (r) => r.clone().json()]) {
      const [controller, reason] = [new AbortController(), new Error('enough')];
      const reading = read(await create()(url, { signal: controller.signal }));
      controller.abort(reason);
      assert.strictEqual(await reading.catch((error) => error), reason);
    }
  });

  it('can be the global fetch', async () => {
    const [{ url }, ours] = [await script({ body: 'a' }), create()];
    let calls = 0;
    const counted = (...args) => (++calls > 1 ? Promise.reject(new Error('it calls itself')) : ours(...args));
    assert.equal(await withGlobalFetch(counted, async () => (await fetch(url)).text()), 'a');
  });
});

if (!inNode && transport === 'fetch') {
  const { document } = globalThis;

  describe('createFetch in a browser', () => {
    it('reads 60 MB while garbage is collected', async () => {
      const { url } = await script({ size: 60 * MiB, chunkSize: MiB, interval: 15 });
      // Buffers that live for a while bring on a full collection.
      const litter = [];
      const timer = setInterval(() => litter.push(new ArrayBuffer(32 * MiB)) > 8 && litter.shift(), 20);
      const read = (send) => send(url).then((response) => response.text());
      const text = await read(create()).finally(() => clearInterval(timer));
      assert.equal(text.length, (await read(fetch)).length);
    });

    it("applies fetch's cache modes to the client's store", async () => {
      const site = await script({ body: 'a', headers: { 'cache-control': 'max-age=600' } });
      const ours = create({ cache: 'memory' });
      for (const cache of ['default', 'default', 'no-store', 'reload', 'no-cache'])
        await (await ours(site.url, { cache })).text();
      await createClient({ cache: 'memory', fetchInit: { cache: 'no-store' } })(site.url).text();
      assert.lengthOf(await site.log(), 5);
    });

    it('leaves plain requests to the global fetch of the moment', async () => {
      const { url } = await script({ body: 'real' });
      const mock = async () => new Response('mock');
      assert.equal(await withGlobalFetch(mock, () => hyperquext(url).text()), 'mock');
    });

    it("uses the client's fetchInit, unless the call says otherwise", async () => {
      const site = await script({ headers: { 'access-control-allow-credentials': 'true' } });
      const ours = create({ fetchInit: { credentials: 'include' } });
      document.cookie = 'given=1';
      try {
        await ours(site.otherUrl);
        await ours(new Request(site.otherUrl));
        await ours(site.otherUrl, { credentials: 'same-origin' });
        await ours(new Request(site.otherUrl, { credentials: 'omit' }));
      } finally {
        document.cookie = 'given=; Max-Age=0';
      }
      const sent = (await site.log()).map(({ headers }) => /given=1/.test(headers.cookie));
      assert.deepEqual(sent, [true, true, false, false]);
    });

    it("hands over the browser's own opaque responses", async () => {
      const typeOf = (response) => Reflect.get(Response.prototype, 'type', response);
      const moved = await script({ status: 302, headers: { location: '?next' } });
      assert.equal(typeOf(await create()(moved.url, { redirect: 'manual' })), 'opaqueredirect');
      assert.equal(typeOf(await create()((await script({})).otherUrl, { mode: 'no-cors' })), 'opaque');
    });

    it('calls a response from another origin cors', async () => {
      assert.equal((await create()((await script({})).otherUrl)).type, 'cors');
    });

    it("applies the client's headers and timeout to a no-cors Request", async () => {
      const site = await script({}, { silent: true });
      const request = () => new Request(site.url, { mode: 'no-cors' });
      await create({ headers: { 'accept-language': 'eo' } })(request());
      assert.equal((await site.log())[0].headers['accept-language'], 'eo');
      assert.equal((await rejection(create({ timeout: { total: 100 } })(request()))).cause.code, 'ETIMEDOUT');
    });
  });

  describe('createFetch in a service worker', () => {
    const page = (body) => ({ body, headers: { 'content-type': 'text/html' } });
    let registration, frame;

    // A worker may control only what is below its own folder, so the server serves it beside the pages.
    before(async () => {
      const body = `import { createFetch } from '/dist/hyperquext.full.min.js';
        const ours = createFetch();
        addEventListener('fetch', (event) => event.respondWith(ours(event.request)));`;
      const worker = await script({ body, headers: { 'content-type': 'text/javascript' } });
      registration = await navigator.serviceWorker.register(worker.url, { type: 'module' });
      await eventually(() => registration.active?.state === 'activated');
    });
    after(() => registration.unregister());
    afterEach(() => frame.remove());

    const loaded = () => new Promise((resolve) => (frame.onload = () => resolve(frame.contentDocument)));
    function open(url) {
      frame = Object.assign(document.createElement('iframe'), { src: url });
      document.body.append(frame);
      return loaded();
    }

    it('answers a navigation that is redirected', async () => {
      const site = await script({ status: 302, headers: { location: '?next' } }, page('here'));
      assert.equal((await open(site.url))?.body.textContent, 'here');
      assert.equal(frame.contentWindow.location.search, '?next');
      assert.isOk(frame.contentWindow.navigator.serviceWorker.controller);
    });

    it('answers a form that is posted', async () => {
      const site = await script(page('<form method=post><input name=a value=b></form>'), page('sent'));
      (await open(site.url)).forms[0].submit();
      assert.equal((await loaded())?.body.textContent, 'sent');
      assert.include((await site.log())[1], { method: 'POST', text: 'a=b' });
    });

    it('answers for an image of another origin', async () => {
      const image = await script({ base64: PIXEL, headers: { 'content-type': 'image/gif' } });
      const shown = await open((await script(page(`<img src="${image.otherUrl}">`))).url);
      assert.equal(shown?.images[0].naturalWidth, 1);
    });
  });
}
