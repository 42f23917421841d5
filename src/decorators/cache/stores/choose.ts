import { invalid } from '../../../core/toolkit.js';
import { httpBasicStore } from './http-basic.js';
import { keyvStore } from './keyv.js';
import { memoryStore } from './memory.js';
import { fileStore } from './node.js';
import type { CacheOptions } from '../options.js';
import type { CacheStore } from './store.js';

const MiB = 1024 * 1024;

/** The store that the options name. A memory or file store is made once, and then found in `made`. */
export function chooseStore(
  { cache, cacheDir, cacheSize }: CacheOptions,
  made: Map<string, CacheStore>,
): CacheStore {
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
}
