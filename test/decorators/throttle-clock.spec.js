import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { stopClock } from '../support/clock.js';
import { AN_HOUR } from '../support/long-timers.js';
import { eventually, script, via } from '../support/portable.js';

describe('throttle', () => {
  it('recovers when performance.now() jumps back', async () => {
    const site = await script({ silent: true }, { body: 'ok' });
    const moveClock = stopClock();
    const client = createClient(via({ throttle: { perSecond: 1000 } }));
    moveClock(AN_HOUR);
    // An open request keeps the origin from being forgotten.
    const open = client(site.url);
    await eventually(async () => (await site.log()).length);
    moveClock(-AN_HOUR);
    assert.equal(await client(site.url).text(), 'ok');
    open.abort();
  });
});
