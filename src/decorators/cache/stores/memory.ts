import { BoundedMap } from '../../../platform/util/bounded-map.js';
import { MAX_VARIANTS, type CacheStore, type StoredResponse } from './store.js';
import { gather, inMemory } from './whole-body.js';

type Entry = StoredResponse & { size: number };

/** Holds up to `capacity` bytes. The URL that was used longest ago goes first. */
export function memoryStore(capacity: number): CacheStore {
  const byUrl = new BoundedMap<Entry[]>({
    weight: capacity,
    weigh: (variants) => variants.reduce((sum, { size }) => sum + size, 0),
  });
  const variantsOf = (url: string): Entry[] => byUrl.get(url) ?? [];

  function setVariants(url: string, variants: Entry[]): void {
    if (variants.length) byUrl.set(url, variants);
    else byUrl.delete(url);
  }

  return {
    find: async (url) => variantsOf(url),
    invalidate: async (url) => byUrl.delete(url),
    async save(url, head, body) {
      const bytes = await gather(body, capacity / 4);
      if (!bytes) return;
      const entry: Entry = {
        head,
        size: bytes.length + url.length + JSON.stringify(head).length,
        open: async () => inMemory(bytes),
        async refresh(renewed) {
          entry.size += JSON.stringify(renewed).length - JSON.stringify(entry.head).length;
          entry.head = renewed;
          const variants = variantsOf(url);
          // Setting them again makes the map count the new size.
          setVariants(url, variants);
          return variants.includes(entry);
        },
        async remove() {
          const others = variantsOf(url).filter((other) => other !== entry);
          setVariants(url, others);
        },
      };
      const others = variantsOf(url).filter((other) => other.head.variant !== head.variant);
      setVariants(url, [entry, ...others].slice(0, MAX_VARIANTS));
    },
  };
}
