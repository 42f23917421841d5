import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { failure, inNode, script, sleep, via } from '../support/portable.js';

const tokensOf = async (site) => (await site.log()).map(({ headers }) => headers.authorization);

describe('bearer', () => {
  let made;
  const bearer = () => sleep(200).then(() => `t${++made}`);
  beforeEach(() => (made = 0));

  it('shares one refresh between the calls that meet a 401, and sends each again', async () => {
    const site = await script(...Array(5).fill({ status: 401 }), { echo: true });
    const client = createClient(via({ bearer }));
    assert.equal(
      (await Promise.all([...'abcde'].map((body) => client.post(site.url, { body }).text()))).join(''),
      'abcde',
    );
    assert.deepEqual(await tokensOf(site), [...Array(5).fill('Bearer t1'), ...Array(5).fill('Bearer t2')]);
  });

  it('gives up at the second 401, and does not renew a plain token', async () => {
    const site = await script({ status: 401 });
    for (const given of [bearer, 'fixed'])
      await failure(createClient(via({ bearer: given }))(site.url), 'EHTTPSTATUS');
    assert.deepEqual(await tokensOf(site), ['Bearer t1', 'Bearer t2', 'Bearer fixed']);
  });

  it('asks again after its function has failed', async () => {
    const { url } = await script({ body: 'ok' });
    const client = createClient(
      via({ bearer: () => (made++ ? 'token' : Promise.reject(new Error('down'))) }),
    );
    assert.deepEqual([(await failure(client(url))).message, await client(url).text()], ['down', 'ok']);
  });

  if (inNode) {
    it('neither goes to another origin nor is renewed by it', async () => {
      const other = await script({ status: 401 });
      await failure(
        createClient(via({ bearer }))(
          (await script({ status: 302, headers: { location: other.otherUrl } })).url,
        ),
        'EHTTPSTATUS',
      );
      assert.deepEqual([await tokensOf(other), made], [[undefined], 1]);
    });
  } else {
    it('is the one of its kind that a browser has', async () => {
      for (const option of [{ allowAddress: 'public' }, { robots: true }, { digest: true }, { proxy: ['a'] }])
        await failure(createClient(via(option))('/'), 'EUNSUPPORTED');
    });
  }
});
