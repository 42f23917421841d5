// The promises of docs/other-origins.md.
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { paginate } from 'hyperquext/streams';
import { assertBytes, failure, pattern, script, streams, toArray, via } from '../test/support/portable.js';

const exposing = (names, headers) => ({ 'access-control-expose-headers': names, ...headers });
const client = createClient(via({ retryDelay: 1 }));

describe('a server on another origin', () => {
  it('that does not allow the page gives ENETWORK', async () => {
    const { otherUrl } = await script({ headers: { 'access-control-allow-origin': 'http://a.invalid' } });
    await failure(client(otherUrl, { retry: false }), 'ENETWORK');
  });

  it('must expose Link for a second page', async () => {
    for (const [names, count] of Object.entries({ Link: 2, ETag: 1 })) {
      const { otherUrl } = await script(
        { body: '[1]', headers: exposing(names, { link: '<?2>; rel=next' }) },
        { body: '[2]' },
      );
      assert.lengthOf(await toArray(paginate(client, otherUrl)), count);
    }
  });

  it('must expose Retry-After for it to be obeyed', async () => {
    for (const [names, isObeyed] of Object.entries({ 'Retry-After': true, ETag: false })) {
      const site = await script({ status: 503, headers: exposing(names, { 'retry-after': '86400' }) }, {});
      // A wait that is too long is not waited for, and the 503 stands.
      const res = await client(site.otherUrl, { throwHttpErrors: false }).whenResponse();
      assert.equal(res.statusCode, isObeyed ? 503 : 200);
    }
  });

  if (streams) {
    it('must expose its ranges for a cut download to go on', async () => {
      const file = (names) => ({ size: 90_000, ranges: true, headers: exposing(names, { etag: '"a"' }) });
      const cut = async (names) => (await script({ ...file(names), cutAfter: 30_000 }, file(names))).otherUrl;
      assertBytes(await client(await cut('Accept-Ranges, Content-Range, ETag')).bytes(), pattern(90_000));
      await failure(client(await cut('Link')), 'ECONNRESET');
    });
  }
});
