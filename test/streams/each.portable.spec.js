import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { each } from 'hyperquext/streams';
import { chunked, eventually, rejection, script, sleep, toArray, via } from '../support/portable.js';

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
