import { invalid } from '../../core/toolkit.js';
import { httpBasicStore } from './http-basic-store.js';
import { keyvStore } from './keyv-store.js';
import { memoryStore } from './memory-store.js';
import { fileStore } from './node.js';
import type { CacheOptions } from './options.js';
import type { CacheStore } from './store.js';

const MiB = 1024 * 1024;

/** Returns a function that finds the store that the options name, and keeps those it had to make. */
export function storeFinder(): (options: CacheOptions) => CacheStore {
  const made = new Map<string, CacheStore>();
  return ({ cache, cacheDir, cacheSize }) => {
    const size = cacheSize ?? 64 * MiB;
    if (cache && typeof cache === 'object') {
      if ('getResponse' in cache) return httpBasicStore(cache, size / 4);
      if ('save' in cache) return cache;
      if ('get' in cache) return keyvStore(cache, size / 4);
    }
    const kind = (cache ?? true) === true ? (cacheDir ? 'file' : 'memory') : cache;
    if (kind !== 'memory' && kind !== 'file') throw invalid("cache must be 'memory', 'file' or a store");
    const name = `${kind} ${cacheSize} ${cacheDir}`;
    if (!made.has(name))
      made.set(name, kind === 'file' ? fileStore(cacheDir, cacheSize ?? 1024 * MiB) : memoryStore(size));
    return made.get(name)!;
  };
}
