import { assert } from 'chai';
import { afterTest } from './servers.js';

/** A limit that no test reaches by waiting, however busy the machine is. */
export const AN_HOUR = 3_600_000;

/** Notes the timers of about an hour that the test sets. The function returned fires those that still run. */
export function longTimers() {
  const { setTimeout, clearTimeout } = globalThis;
  const running = new Map();
  let seen = 0;
  globalThis.setTimeout = (callback, delay, ...args) => {
    const handle = setTimeout(callback, delay, ...args);
    if (delay > AN_HOUR / 2 && ++seen) running.set(handle, () => callback(...args));
    return handle;
  };
  globalThis.clearTimeout = (handle) => {
    running.delete(handle);
    clearTimeout(handle);
  };
  afterTest(() => Object.assign(globalThis, { setTimeout, clearTimeout }));
  return function passAnHour() {
    assert.isAbove(seen, 0, 'timers of an hour that were set');
    for (const [handle, fire] of running) {
      clearTimeout(handle);
      fire();
    }
  };
}
