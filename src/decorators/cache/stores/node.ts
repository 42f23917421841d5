import type { CacheStore } from './store.js';

/** The file store's code is loaded only when one is asked for. */
export function fileStore(folder: string | undefined, capacity: number): CacheStore {
  const store = import('./file/file-store.js').then(({ FileStore }) => new FileStore(folder, capacity));
  return {
    find: async (url) => (await store).find(url),
    save: async (url, head, body) => (await store).save(url, head, body),
    invalidate: async (url) => (await store).invalidate(url),
  };
}
