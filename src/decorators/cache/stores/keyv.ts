import { ignore, sleep } from '../../../core/toolkit.js';
import { HyperquextError } from '../../../platform/error.js';
import { Buffer, webCrypto } from '../../../platform/index.js';
import { gather, inMemory } from './whole-body.js';
import type { KeyValueStore } from '../options.js';
import type { StoredHead } from '../rules/stored-head.js';
import { INVALIDATION_LIFETIME, MAX_VARIANTS, type CacheStore, type StoredResponse } from './store.js';
import { sha256 } from './sha256.js';

const LONGEST_QUEUE_WAIT = 2000;
const TIME_TO_LIVE = 7 * 24 * 60 * 60 * 1000;

/**
 * One variant in a URL's list. In layout 1, the key `bodyKey` holds `b` followed by the body.
 * In layout 2, the key `slot` holds `id` followed by the body.
 */
interface ListedVariant {
  head: StoredHead;
  bodyKey?: string;
  slot?: string;
  id?: string;
}

const keyOfBody = ({ slot, bodyKey }: ListedVariant): string => slot ?? bodyKey!;

/**
 * One key lists a URL's variants, and each variant has a key for its body. So two processes that
 * write at once leave nothing behind, and the id keeps them from pairing a head with the wrong body.
 */
export function keyvStore(keyv: KeyValueStore, maxBodySize: number): CacheStore {
  const keyOf = async (url: string): Promise<string> => `hyperquext:1:${await sha256(url)}`;
  const list = async (key: string): Promise<ListedVariant[]> =>
    JSON.parse(((await callKeyv(() => keyv.get(key), true)) as string) ?? '[]') as ListedVariant[];
  const remove = (entries: ListedVariant[]): Promise<unknown> =>
    Promise.all(entries.map((entry) => callKeyv(() => keyv.delete(keyOfBody(entry)))));
  // A Map belongs to one process, and would never expire the record of an invalidation.
  const isShared = !(keyv instanceof Map);

  /** Writes the list as `change` gives it, and removes the bodies that it no longer names. */
  async function updateList(key: string, change: (old: ListedVariant[]) => ListedVariant[]): Promise<void> {
    const old = await list(key);
    const kept = change(old);
    await callKeyv(() =>
      kept.length ? keyv.set(key, JSON.stringify(kept), TIME_TO_LIVE) : keyv.delete(key),
    );
    await remove(old.filter((entry) => !kept.map(keyOfBody).includes(keyOfBody(entry))));
  }

  async function wasInvalidated(key: string, head: StoredHead): Promise<boolean> {
    return isShared && head.requestTimestamp < Number(await callKeyv(() => keyv.get(`${key}:gone`), true));
  }

  function responseFor(key: string, entry: ListedVariant): StoredResponse {
    const isThis = (other: ListedVariant): boolean =>
      other.id === entry.id && other.bodyKey === entry.bodyKey;
    const prefix = entry.id ?? 'b';
    return {
      head: entry.head,
      async open() {
        const text = await callKeyv(() => keyv.get(keyOfBody(entry)), true);
        const isOurs = typeof text === 'string' && text.startsWith(prefix);
        return isOurs ? inMemory(Buffer.from(text.slice(prefix.length), 'base64')) : undefined;
      },
      refresh: (head) =>
        queueChange(key, () =>
          updateList(key, (old) => old.map((other) => (isThis(other) ? { ...other, head } : other))),
        ).then(() => true),
      remove: () => queueChange(key, () => updateList(key, (old) => old.filter((other) => !isThis(other)))),
    };
  }

  /** A list is read and then written, so this process makes one change to it at a time. */
  function queueChange(key: string, change: () => Promise<void>): Promise<void> {
    const queue = changeQueues.get(keyv) ?? changeQueues.set(keyv, new Map()).get(keyv)!;
    const changed = (queue.get(key) ?? Promise.resolve()).then(change);
    // A change that hangs must not block the later ones forever.
    const waiting = new AbortController();
    const finished = Promise.race([changed, sleep(LONGEST_QUEUE_WAIT, waiting.signal)]).catch(ignore);
    queue.set(key, finished);
    void finished.then(() => {
      waiting.abort();
      if (queue.get(key) === finished) queue.delete(key);
    });
    return changed;
  }

  /** Keyv reports most failures only by an event and answers as if the key were missing, so this throws instead. */
  async function callKeyv(call: () => unknown, isRead = false): Promise<unknown> {
    const events = keyv as { on?(event: string, listener: unknown): unknown };
    if (!lastFailures.has(keyv)) events.on?.('error', (error: unknown) => lastFailures.set(keyv, { error }));
    const before = lastFailures.get(keyv) ?? lastFailures.set(keyv, {}).get(keyv);
    const answer = await call();
    const after = lastFailures.get(keyv);
    // A value that was read shows that the failure was another call's. A write answers true in any case.
    if (after !== before && !(isRead && answer))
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
      const others = (old: ListedVariant[]): ListedVariant[] =>
        old.filter((entry) => entry.head.variant !== head.variant);
      await queueChange(key, async () => {
        if (await wasInvalidated(key, head)) return;
        await callKeyv(() => keyv.set(slot, id + bytes.toString('base64'), TIME_TO_LIVE));
        await updateList(key, (old) => [{ head, slot, id }, ...others(old)].slice(0, MAX_VARIANTS));
        if (await wasInvalidated(key, head)) await updateList(key, others);
      });
    },
    async invalidate(url) {
      const key = await keyOf(url);
      if (isShared) await callKeyv(() => keyv.set(`${key}:gone`, String(Date.now()), INVALIDATION_LIFETIME));
      await queueChange(key, () => updateList(key, () => []));
    },
  };
}

const changeQueues = new WeakMap<KeyValueStore, Map<string, Promise<void>>>();
const lastFailures = new WeakMap<KeyValueStore, { error?: unknown }>();
