import { HyperquextError } from '../../platform/error.js';
import { Buffer } from '../../platform/index.js';
import { gather, inMemory } from './gather.js';
import type { KeyValueStore } from './options.js';
import { MAX_VARIANTS, type CacheStore, type StoredHead } from './store.js';
import { sha256 } from './variants.js';

const TIME_TO_LIVE = 7 * 24 * 60 * 60 * 1000;

interface Listed {
  head: StoredHead;
  bodyKey: string;
}

/**
 * One key lists a URL's variants, and each body has a key that is never used again. So two writers
 * can lose each other's entry, but never pair a head with the wrong body.
 */
export function keyvStore(keyv: KeyValueStore, maxBodySize: number): CacheStore {
  const keyOf = async (url: string): Promise<string> => `hyperquext:1:${await sha256(url)}`;
  const list = async (key: string): Promise<Listed[]> =>
    JSON.parse(((await ask(() => keyv.get(key))) as string) ?? '[]') as Listed[];
  const remove = (entries: Listed[]): Promise<unknown> =>
    Promise.all(entries.map(({ bodyKey }) => ask(() => keyv.delete(bodyKey))));

  /** Keyv tells of most failures by an event, and answers as if the key were missing. */
  async function ask(call: () => unknown): Promise<unknown> {
    const events = keyv as { on?(event: string, listener: unknown): unknown };
    if (!failures.has(keyv)) events.on?.('error', (error: unknown) => failures.set(keyv, { error }));
    const before = failures.get(keyv) ?? failures.set(keyv, {}).get(keyv);
    const answer = await call();
    const after = failures.get(keyv);
    if (after !== before && !answer)
      throw new HyperquextError('ECACHE', 'the Keyv store failed', { cause: after?.error });
    return answer;
  }

  return {
    async find(url) {
      return (await list(await keyOf(url))).map(({ head, bodyKey }) => ({
        head,
        async open() {
          const text = await ask(() => keyv.get(bodyKey));
          return typeof text === 'string' ? inMemory(Buffer.from(text.slice(1), 'base64')) : undefined;
        },
      }));
    },
    async save(url, head, body) {
      const bytes = await gather(body, maxBodySize);
      if (!bytes) return;
      const key = await keyOf(url);
      const bodyKey = `${key}:${crypto.randomUUID()}`;
      // The prefix keeps an empty body from looking like a missing one.
      await ask(() => keyv.set(bodyKey, `b${bytes.toString('base64')}`, TIME_TO_LIVE));
      const old = await list(key);
      const kept = old.filter((entry) => entry.head.variant !== head.variant).slice(0, MAX_VARIANTS - 1);
      await ask(() => keyv.set(key, JSON.stringify([{ head, bodyKey }, ...kept]), TIME_TO_LIVE));
      await remove(old.filter((entry) => !kept.includes(entry)));
    },
    async invalidate(url) {
      const key = await keyOf(url);
      const old = await list(key);
      await ask(() => keyv.delete(key));
      await remove(old);
    },
  };
}

const failures = new WeakMap<KeyValueStore, { error?: unknown }>();
