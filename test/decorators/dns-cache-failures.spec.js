import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { eventually, failure, outcome, via } from '../support/portable.js';
import { lookup, serve } from '../support/servers.js';

describe('a lookup that dnsCache shares', () => {
  /** A client whose first lookup is left for the test to answer. */
  async function withHeldLookup() {
    const { port } = await serve((req, res) => res.end('ok'));
    const answers = [];
    const holding = (name, options, answer) => answers.push(answer) > 1 && lookup(name, options, answer);
    const url = `http://target.test:${port}`;
    return { url, answers, client: createClient(via({ dnsCache: true, retry: false, lookup: holding })) };
  }

  it('is given up if it hangs, once its waiters have left', async () => {
    const { url, answers, client } = await withHeldLookup();
    const waiters = [client(url), client(url)];
    const closed = Promise.all(waiters.map((req) => outcome(req)));
    await eventually(() => answers.length);
    for (const req of waiters) req.abort();
    await closed;
    assert.equal(await client(url).text(), 'ok');
    assert.lengthOf(answers, 2);
  });

  it('gives each waiter an error with its own URL if it fails, and is not kept', async () => {
    const { url, answers, client } = await withHeldLookup();
    const urls = ['a', 'b', 'c'].map((path) => `${url}/${path}`);
    const failures = Promise.all(urls.map((each) => failure(client(each), 'ENOTFOUND')));
    await eventually(() => answers.length);
    answers[0](Object.assign(new Error('no such name'), { code: 'ENOTFOUND' }));
    const errors = await failures;
    assert.deepEqual(
      errors.map(({ message }) => urls.filter((each) => message.includes(each))),
      urls.map((each) => [each]),
    );
    assert.equal(await client(url).text(), 'ok');
  });
});
