import { ignore, sleep } from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { Buffer, webCrypto } from '../../platform/index.js';
import { gather, inMemory } from './gather.js';
import type { KeyValueStore } from './options.js';
import {
  INVALIDATION_MEMORY,
  MAX_VARIANTS,
  type CacheStore,
  type StoredHead,
  type StoredResponse,
} from './store.js';
import { sha256 } from './variants.js';

const LONGEST_TURN = 2000;
const TIME_TO_LIVE = 7 * 24 * 60 * 60 * 1000;

/** Layout 1 has `bodyKey`, under which is `b` and the body. Layout 2 has `slot`, under which is `id` and the body. */
interface Listed {
  head: StoredHead;
  bodyKey?: string;
  slot?: string;
  id?: string;
}

const keyOfBody = ({ slot, bodyKey }: Listed): string => slot ?? bodyKey!;

/**
 * One key lists a URL's variants, and each variant has a key for its body. So two processes that
 * write at once leave nothing behind, and the id keeps them from pairing a head with the wrong body.
 */
export function keyvStore(keyv: KeyValueStore, maxBodySize: number): CacheStore {
  const keyOf = async (url: string): Promise<string> => `hyperquext:1:${await sha256(url)}`;
  const list = async (key: string): Promise<Listed[]> =>
    JSON.parse(((await ask(() => keyv.get(key))) as string) ?? '[]') as Listed[];
  const remove = (entries: Listed[]): Promise<unknown> =>
    Promise.all(entries.map((entry) => ask(() => keyv.delete(keyOfBody(entry)))));
  // A Map belongs to one process, and would keep the note of an invalidation for good.
  const isShared = !(keyv instanceof Map);

  /** Writes the list as `change` gives it, and removes the bodies that it no longer names. */
  async function relist(key: string, change: (old: Listed[]) => Listed[]): Promise<void> {
    const old = await list(key);
    const kept = change(old);
    await ask(() => (kept.length ? keyv.set(key, JSON.stringify(kept), TIME_TO_LIVE) : keyv.delete(key)));
    await remove(old.filter((entry) => !kept.map(keyOfBody).includes(keyOfBody(entry))));
  }

  async function wasInvalidated(key: string, head: StoredHead): Promise<boolean> {
    return isShared && head.requestTimestamp < Number(await ask(() => keyv.get(`${key}:gone`)));
  }

  function responseFor(key: string, entry: Listed): StoredResponse {
    const isThis = (other: Listed): boolean => other.id === entry.id && other.bodyKey === entry.bodyKey;
    const prefix = entry.id ?? 'b';
    return {
      head: entry.head,
      async open() {
        const text = await ask(() => keyv.get(keyOfBody(entry)));
        const isOurs = typeof text === 'string' && text.startsWith(prefix);
        return isOurs ? inMemory(Buffer.from(text.slice(prefix.length), 'base64')) : undefined;
      },
      refresh: (head) =>
        inTurn(key, () =>
          relist(key, (old) => old.map((other) => (isThis(other) ? { ...other, head } : other))),
        ).then(() => true),
      remove: () => inTurn(key, () => relist(key, (old) => old.filter((other) => !isThis(other)))),
    };
  }

  /** A list is read and then written, so this process makes one change to it at a time. */
  function inTurn(key: string, change: () => Promise<void>): Promise<void> {
    const queue = turns.get(keyv) ?? turns.set(keyv, new Map()).get(keyv)!;
    const turn = (queue.get(key) ?? Promise.resolve()).then(change);
    // A change that never ends must not hold up the next for good.
    const waiting = new AbortController();
    const over = Promise.race([turn, sleep(LONGEST_TURN, waiting.signal)]).catch(ignore);
    queue.set(key, over);
    void over.then(() => {
      waiting.abort();
      if (queue.get(key) === over) queue.delete(key);
    });
    return turn;
  }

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
      const key = await keyOf(url);
      return (await list(key)).map((entry) => responseFor(key, entry));
    },
    async save(url, head, body) {
      const bytes = await gather(body, maxBodySize);
      if (!bytes) return;
      const key = await keyOf(url);
      const [slot, id] = [`${key}:${await sha256(head.variant)}`, webCrypto().randomUUID()];
      const others = (old: Listed[]): Listed[] => old.filter((entry) => entry.head.variant !== head.variant);
      await inTurn(key, async () => {
        if (await wasInvalidated(key, head)) return;
        await ask(() => keyv.set(slot, id + bytes.toString('base64'), TIME_TO_LIVE));
        await relist(key, (old) => [{ head, slot, id }, ...others(old)].slice(0, MAX_VARIANTS));
        if (await wasInvalidated(key, head)) await relist(key, others);
      });
    },
    async invalidate(url) {
      const key = await keyOf(url);
      if (isShared) await ask(() => keyv.set(`${key}:gone`, String(Date.now()), INVALIDATION_MEMORY));
      await inTurn(key, () => relist(key, () => []));
    },
  };
}

const turns = new WeakMap<KeyValueStore, Map<string, Promise<void>>>();
const failures = new WeakMap<KeyValueStore, { error?: unknown }>();
