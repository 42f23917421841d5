import { assert } from 'chai';
import { script, sleep } from '../../support/portable.js';
import { cached, FRESH, isHit } from '../../support/caches.js';

describe('the age of a response', () => {
  it('leaves out the wait for the throttle', async () => {
    const { url } = await script({ headers: { 'cache-control': 'max-age=1' } });
    const client = cached({ throttle: { perSecond: 0.9 } });
    await Promise.all([client(`${url}?a`).text(), sleep(10).then(() => client(url).text())]);
    assert.isTrue(await isHit(client(url)));
  });

  it('is the first Age, if that is a number', async () => {
    for (const [age, hit] of [
      ['soon', true],
      ['5, 5', true],
      [['5', '9000'], true],
      ['9000, 5', false],
    ]) {
      const [{ url }, client] = [await script({ headers: { ...FRESH, age } }), cached()];
      await client(url).text();
      assert.equal(await isHit(client(url)), hit, String(age));
    }
  });
});
