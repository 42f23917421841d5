import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { batch, each, lines, paginate, sse } from 'hyperquext/streams';
import {
  disconnected,
  eventually,
  inNode,
  outcome,
  rejection,
  script,
  streams,
  utf8,
  via,
} from './support.js';

const stalling = () =>
  script({ body: 'data: 1\n\nrest', stallAfter: 9, headers: { 'content-type': 'text/event-stream' } });

describe('leaving a helper', () => {
  const HELPERS = {
    lines: (open) => lines(open()),
    'each over lines': (open) => each(lines(open()), (line) => line),
    'batch over each': (open) =>
      batch(
        each(lines(open()), (line) => line),
        99,
      ),
    'sse with a function': (open) => sse(open),
    paginate: (open) => paginate(open, ''),
  };
  for (const [name, make] of Object.entries(HELPERS)) {
    it(`ends the source of ${name}, even while it waits`, async () => {
      const site = await stalling();
      const iterator = make(() => hyperquext(site.url, via()));
      const waiting = Promise.all(
        [1, 2, 3].map(() => name.startsWith('each') || name.startsWith('batch') || iterator.next()),
      );
      const first = iterator.next();
      await eventually(async () => (await site.log()).length);
      await iterator.return();
      await Promise.all([waiting, first, disconnected(site)]);
    });
  }

  if (streams) {
    it('by break closes the connection under each', async () => {
      const site = await stalling();
      for await (const { value } of each(lines(hyperquext(site.url, via())), (line) => line))
        if (value) break;
      await disconnected(site);
    });

    it('by abort() under sse gives an AbortError', async () => {
      const req = hyperquext((await stalling()).url, via());
      const events = sse(req);
      await events.next();
      req.abort();
      assert.equal((await rejection(events.next())).name, 'AbortError');
    });
  }

  it('by its signal cancels a web stream under sse', async () => {
    let cancelled = false;
    const stream = new ReadableStream({
      start: (controller) => controller.enqueue(utf8('data: 1\n\n')),
      cancel: () => (cancelled = true),
    });
    const controller = new AbortController();
    const events = sse(stream, { signal: controller.signal });
    await events.next();
    setTimeout(() => controller.abort(), 10);
    await rejection(events.next(), 'ABORT_ERR');
    assert.isTrue(cancelled);
  });

  it("by its source's failure lets batch yield what it has", async () => {
    function* failing() {
      yield* [1, 2, 3];
      throw new Error('broken');
    }
    const groups = batch(failing(), 2);
    assert.deepEqual([(await groups.next()).value, (await groups.next()).value], [[1, 2], [3]]);
    assert.equal((await rejection(groups.next())).message, 'broken');
  });
});

describe('a meta refresh', () => {
  it('counts in HTML only, and inside noscript too', async () => {
    const tag = '<meta http-equiv="refresh" content="0; url=?next">';
    for (const [type, body, expected] of [
      ['text/plain; name="a.html"', tag, tag],
      ['text/html', `<noscript>${tag}</noscript>`, 'next'],
    ]) {
      const { url } = await script({ body, headers: { 'content-type': type } }, { body: 'next' });
      assert.equal(await createClient(via({ metaRefresh: true }))(url).text(), expected);
    }
  });
});

describe('the memory cache', () => {
  it("leaves another origin to a browser's own cache", async () => {
    const { otherUrl } = await script({ headers: { 'cache-control': 'max-age=60' } });
    const client = createClient(via({ cache: 'memory' }));
    await client(otherUrl).text();
    assert.equal((await outcome(client(otherUrl))).res.fromCache, inNode);
  });
});
