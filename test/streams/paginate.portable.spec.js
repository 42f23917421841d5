import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { paginate } from 'hyperquext/streams';
import { rejection, script, toArray, via } from '../support/portable.js';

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
