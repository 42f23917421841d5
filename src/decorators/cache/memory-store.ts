import { gather, inMemory } from './gather.js';
import { MAX_VARIANTS, type CacheStore, type StoredResponse } from './store.js';

type Entry = StoredResponse & { size: number };

/** Holds up to `capacity` bytes. The URL that was used longest ago goes first. */
export function memoryStore(capacity: number): CacheStore {
  // A Map keeps the order of insertion, so a URL is put in again whenever it is used.
  const entries = new Map<string, Entry[]>();
  let used = 0;

  function take(url: string): Entry[] {
    const variants = entries.get(url) ?? [];
    entries.delete(url);
    for (const { size } of variants) used -= size;
    return variants;
  }

  function put(url: string, variants: Entry[]): Entry[] {
    if (variants.length) entries.set(url, variants);
    for (const { size } of variants) used += size;
    return variants;
  }

  return {
    find: async (url) => put(url, take(url)),
    invalidate: async (url) => void take(url),
    async save(url, head, body) {
      const bytes = await gather(body, capacity / 4);
      if (!bytes) return;
      const entry: Entry = {
        async refresh(renewed) {
          const variants = take(url);
          entry.size += JSON.stringify(renewed).length - JSON.stringify(entry.head).length;
          entry.head = renewed;
          return put(url, variants).includes(entry);
        },
        remove: async () =>
          void put(
            url,
            take(url).filter((other) => other !== entry),
          ),
        head,
        open: async () => inMemory(bytes),
        size: bytes.length + url.length + JSON.stringify(head).length,
      };
      put(
        url,
        [entry, ...take(url).filter((old) => old.head.variant !== head.variant)].slice(0, MAX_VARIANTS),
      );
      while (used > capacity) take(entries.keys().next().value!);
    },
  };
}
