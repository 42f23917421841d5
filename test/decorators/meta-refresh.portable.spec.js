import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { metaRefresh } from 'hyperquext/decorators';
import { asPieces, failure, outcome, script, via } from '../support/portable.js';

const request = metaRefresh(hyperquext);
const page = (body, more) => ({ body, headers: { 'content-type': 'text/html' }, ...more });
const meta = (content) => `<meta http-equiv="refresh" content="${content}">`;

describe('metaRefresh', () => {
  const followed = {
    'the usual form': [meta('0; url=?next'), '?next'],
    'capitals, entities and no quotes': ['<META CONTENT=0;URL=?a=1&amp;b HTTP-EQUIV=Refresh>', '?a=1&b'],
    'a quoted URL after a comma': [meta(" 2.5 , Url = '?a b'junk"), '?a%20b'],
    'a URL without its name': [meta('.5 ?bare'), '?bare'],
    'the first that is valid': [meta('soon; url=?no') + meta('5;?yes') + meta('0;?later'), '?yes'],
    'one in noscript': [`<head><noscript>${meta('0;?plain')}</noscript>`, '?plain'],
    'one in the body': [`<body><p>${'x'.repeat(60_000)}${meta('0;?deep')}`, '?deep'],
  };
  for (const [name, [html, rest]] of Object.entries(followed)) {
    it(`follows ${name}`, async () => {
      const { url } = await script(page(html, { chunkSize: html.length > 999 ? 999 : 7 }), { body: 'there' });
      const { res, text } = await outcome(request(url, via()));
      assert.deepEqual(
        [text, res.request.redirects],
        ['there', [{ statusCode: 'meta-refresh', redirectUri: url + rest }]],
      );
    });
  }

  const tag = meta('0;?next');
  const ignored = {
    'a long delay': meta('6; url=?next'),
    'a reload': meta('0'),
    'the same URL': meta('0; url=#top'),
    'another scheme': meta('0; url=javascript:go()'),
    'a comment': `<!-- ${tag} -->`,
    'a script, textarea or template': `<script>'${tag}'</script><textarea>${tag}</textarea><template>${tag}</template>`,
    'what lies past 64 KiB': `<p>${'x'.repeat(70_000)}${tag}`,
  };
  for (const [name, html] of Object.entries(ignored)) {
    it(`leaves a page whole for ${name}`, async () => {
      assert.equal(await request((await script(page(html), {})).url, via()).text(), html);
    });
  }

  it('resolves against <base>', async () => {
    const target = await script({ body: 'based' });
    assert.equal(
      await request((await script(page(`<base href="${target.url}/">${meta('0;x')}`))).url, via()).text(),
      'based',
    );
  });

  it('follows the Refresh header with a GET, and leaves credentials behind', async () => {
    const target = await script({ body: 'there' });
    const { url } = await script({ headers: { refresh: `0; url=${target.otherUrl}` } });
    assert.equal(await request.post(url, via({ body: 'a', auth: 'a:b' })).text(), 'there');
    const [{ method, headers }] = await target.log();
    assert.deepEqual([method, headers.authorization], ['GET', undefined]);
  });

  it('reads no other type, and is off in a client unless asked for', async () => {
    assert.equal(await request((await script({ body: tag }, {})).url, via()).text(), tag);
    assert.equal(await createClient(via())((await script(page(tag), {})).url).text(), tag);
  });

  it('shares the redirect limit', async () => {
    const { url } = await script(
      { status: 302, headers: { location: '?1' } },
      page(meta('0;?2')),
      page(meta('0;?3')),
      {},
    );
    await failure(createClient(via({ metaRefresh: true, maxRedirects: 2 }))(url), 'ETOOMANYREDIRECTS');
  });

  it('hands over a page that is still being written', async () => {
    const { url } = await script(page(`<body><p>${'x'.repeat(5000)}`, { stallAfter: 3000 }));
    const req = asPieces(request(url, via()));
    assert.isNotEmpty(await new Promise((resolve) => req.once('data', resolve)));
    req.abort();
  });
});
