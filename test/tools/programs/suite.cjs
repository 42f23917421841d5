// The tests that jest and vitest run. `clock` is `jest` or `vi`, and `timers` says when it is faked:
// 'real' for never, or 'before' or 'after' our modules load.
const assert = require('node:assert/strict');
const clients = require('./clients.cjs');
const { check, direct, reuse, waits } = require('./scenarios.cjs');

module.exports = ({ test, clock, timers, build }) => {
  const isFake = () => 'clock' in setTimeout;
  for (const name of ['http.request', 'hyperquext', 'createClient']) {
    test(name, async () => {
      assert.ok(require.resolve('hyperquext').includes(`/dist/${build}/`), 'the other build was picked');
      if (timers === 'after') clock.useRealTimers();
      assert.equal(isFake(), timers === 'before');
      const send = clients[name]();
      if (timers === 'after') clock.useFakeTimers();
      assert.equal(isFake(), timers !== 'real');
      const advance = isFake() ? (ms) => clock.advanceTimersByTime(ms) : undefined;
      // A page has no say in which connections are reused.
      await check({ ...direct, ...(build === 'node' && reuse), ...waits(advance) }, send);
    });
  }
};
