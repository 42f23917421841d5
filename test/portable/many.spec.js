import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { batch, each, paginate } from 'hyperquext/streams';
import { chunked, eventually, rejection, script, sleep, toArray, via } from './support.js';

describe('each', () => {
  it('yields a value or an error for every input', async () => {
    const { url } = await script({ body: 'ok' });
    const results = await toArray(
      each([url, 'ftp://a.test/', url], (input) => hyperquext(input, via()).text(), { ordered: true }),
    );
    assert.deepEqual(
      results.map(({ input, value, error }) => [input, value ?? error.code]),
      [
        [url, 'ok'],
        ['ftp://a.test/', 'ERR_INVALID_URL'],
        [url, 'ok'],
      ],
    );
  });

  it('yields as they finish, or in order', async () => {
    const inputsOf = async (ordered) =>
      (await toArray(each(chunked(60, 1), sleep, { ordered }))).map(({ input }) => input);
    assert.deepEqual(
      [await inputsOf(false), await inputsOf(true)],
      [
        [1, 60],
        [60, 1],
      ],
    );
  });

  it('runs exactly `concurrency` at once', async () => {
    let [running, most] = [0, 0];
    async function work() {
      most = Math.max(most, ++running);
      await sleep(3);
      running--;
    }
    assert.lengthOf(await toArray(each(Array(30).keys(), work, { concurrency: 4 })), 30);
    assert.equal(most, 4);
  });

  it('pulls only as there is room, and lets go of the source and the work when left', async () => {
    let [pulled, closed, signal] = [0, false];
    function* many() {
      try {
        while (pulled < 1000) yield ++pulled;
      } finally {
        closed = true;
      }
    }
    const results = each(many(), (input, context) => (signal = context.signal), { concurrency: 3 });
    await results.next();
    await sleep(20);
    assert.equal(pulled, 3);
    await results.return();
    await eventually(() => closed && signal.aborted);
  });

  it('does not wait for a slow source to yield what is done', async () => {
    const results = each(
      {
        [Symbol.asyncIterator]: async function* () {
          yield 1;
          await new Promise(() => {});
        },
      },
      String,
    );
    assert.deepEqual((await results.next()).value, { input: 1, value: '1' });
    await results.return();
  });

  it('keeps to perSecond', async () => {
    const starts = (await toArray(each(Array(5).keys(), () => performance.now(), { perSecond: 25 }))).map(
      ({ value }) => value,
    );
    assert.isAtLeast(starts[4] - starts[0], 145);
  });

  it("throws the source's failure after the work in hand, and an abort at once", async () => {
    function* failing() {
      yield 5;
      throw new Error('source');
    }
    const results = each(failing(), sleep);
    assert.equal((await results.next()).value.input, 5);
    assert.equal((await rejection(results.next())).message, 'source');
    await rejection(
      toArray(each([1], () => new Promise(() => {}), { signal: AbortSignal.timeout(10) })),
      'ABORT_ERR',
    );
  });
});

describe('batch', () => {
  it('groups items, the rest last', async () => {
    assert.deepEqual(await toArray(batch(chunked(1, 2, 3), 2)), [[1, 2], [3]]);
    assert.deepEqual(await toArray(batch([], 2)), []);
    await rejection(toArray(batch([1], 0)), 'EINVAL');
  });
});

describe('paginate', () => {
  const linked = (body, link) => ({ body, headers: { link } });
  const texts = async (pages) => Promise.all((await toArray(pages)).map((page) => page.text()));

  it('follows the Link header, one page at a time', async () => {
    const site = await script(
      linked('1', '<?last>; title="a, <b>; rel=next"; rel=last, <?p=2,3>; REL="prev Next"'),
      linked('2', '<?p=1>; rel=prev'),
    );
    const pages = paginate(hyperquext, site.url, via({ query: { p: 1 } }));
    assert.equal(await (await pages.next()).value.json(), 1);
    assert.lengthOf(await site.log(), 1);
    assert.deepEqual(await texts(pages), ['2']);
    assert.deepEqual(
      (await site.log()).map(({ url }) => url.split('?')[1]),
      ['p=1', 'p=2,3'],
    );
  });

  it("follows a caller's function, up to maxPages", async () => {
    const replies = ['{"cursor":"a"}', '{"cursor":"b"}', '{}'].map((body) => ({ body }));
    const next = async (page) => (await page.json()).cursor && `?cursor=${(await page.json()).cursor}`;
    assert.lengthOf(await texts(paginate(hyperquext, (await script(...replies)).url, via({ next }))), 3);
    assert.lengthOf(
      await texts(paginate(hyperquext, (await script(...replies)).url, via({ next, maxPages: 2 }))),
      2,
    );
  });

  it("keeps credentials on their origin, a client's too", async () => {
    const away = await script({});
    const home = await script(linked('', '<?2>; rel=next'), linked('', `<${away.otherUrl}>; rel=next`));
    await toArray(paginate(createClient(via({ headers: { Authorization: 't' } })), home.url));
    assert.deepEqual(
      [...(await home.log()), ...(await away.log())].map(({ headers }) => headers.authorization),
      ['t', 't', undefined],
    );
  });

  it('fails on a loop and on an error page', async () => {
    await rejection(
      toArray(paginate(hyperquext, (await script(linked('', '<?again>; rel=next'))).url, via())),
      'ELOOP',
    );
    await rejection(toArray(paginate(hyperquext, (await script({ status: 500 })).url, via())), 'EHTTPSTATUS');
  });
});
