import { createRequire, syncBuiltinESMExports } from 'node:module';
import { afterTest } from './servers.js';

const promises = createRequire(import.meta.url)('node:fs/promises');

/** Stands in for a function of node:fs/promises until the test ends. `wrapper` gets the real one first. */
export function wrapFileCall(name, wrapper) {
  const real = promises[name];
  function install(call) {
    promises[name] = call;
    syncBuiltinESMExports();
  }
  install((...args) => wrapper(real, ...args));
  afterTest(() => install(real));
}
