import type { CacheStore } from './store.js';

export function fileStore(folder: string | undefined, capacity: number): CacheStore {
  const store = import('./node/file-store.js').then(({ FileStore }) => new FileStore(folder, capacity));
  return {
    find: async (url) => (await store).find(url),
    save: async (url, head, body) => (await store).save(url, head, body),
    invalidate: async (url) => (await store).invalidate(url),
  };
}

export { routeOf } from './node/route.js';
