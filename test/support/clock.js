import { afterTest } from './servers.js';

/** Stops `performance.now()` until the test ends, so that no rest runs out. The function returned moves it. */
export function stopClock() {
  let now = performance.now();
  performance.now = () => now;
  afterTest(() => delete performance.now);
  return (milliseconds) => (now += milliseconds);
}
