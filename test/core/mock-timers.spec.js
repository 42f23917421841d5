import { assert } from 'chai';
import { printedBy } from '../support/child.js';
import { serve } from '../support/servers.js';

describe("node:test's mock timers", () => {
  it("drive a retry's delay, a pause of the throttle and a timeout", async () => {
    let count = 0;
    const { url } = await serve(
      (req, res) => req.url === '/' && res.writeHead(count++ ? 200 : 503).end('ok'),
    );
    const printed = await printedBy(`import { mock } from 'node:test';
      const client = createClient({ baseUrl: '${url}', retryDelay: 60_000, throttle: { perSecond: 0.01 }, timeout: { connect: 0 } });
      const ticking = setInterval(() => mock.timers.tick(30_000), 20);
      mock.timers.enable({ apis: ['setTimeout'] });
      console.log(await client('/').text(), await client('/silent', { timeout: { total: 600_000, connect: 0 } }).text().catch((error) => error.code));
      clearInterval(ticking);`);
    assert.match(printed, /^ok ETIMEDOUT/);
  });
});
