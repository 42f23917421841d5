import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { batch, each, lines, paginate, sse } from 'hyperquext/streams';
import { disconnected, eventually, rejection, script, utf8, via } from '../support/portable.js';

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

  it('by break closes the connection under each', async () => {
    const site = await stalling();
    for await (const { value } of each(lines(hyperquext(site.url, via())), (line) => line)) if (value) break;
    await disconnected(site);
  });

  it('by abort() under sse gives an AbortError', async () => {
    const req = hyperquext((await stalling()).url, via());
    const events = sse(req);
    await events.next();
    req.abort();
    assert.equal((await rejection(events.next())).name, 'AbortError');
  });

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
