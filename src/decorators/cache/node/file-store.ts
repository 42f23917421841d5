import { createHash, randomUUID } from 'node:crypto';
import { lstat, mkdir, readdir, rename, rm, rmdir, utimes } from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';
import { HyperquextError } from '../../../platform/error.js';
import { MAX_VARIANTS, type CacheStore, type StoredHead, type StoredResponse } from '../store.js';
import { readCacheBody, readCacheHead, writeCacheFile } from './cache-file.js';

const PRIVATE_FOLDER = { recursive: true, mode: 0o700 };
const ABANDONED_AFTER = 60 * 60 * 1000;

const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

/** Other processes add and remove files at any moment. */
function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}

/** A file appears only by a rename, whole, so processes need no lock and a kill leaves no half entry. */
export class FileStore implements CacheStore {
  readonly #root: string;
  readonly #capacity: number;
  /** What may be written before the folder is measured again. */
  #allowance = 0;
  #trimming: Promise<void> | undefined;

  constructor(folder: string | undefined, capacity: number) {
    const standard = (): string =>
      path.join(process.env.XDG_CACHE_HOME || path.join(homedir(), '.cache'), 'hyperquext');
    this.#root = path.resolve(folder ?? standard(), 'v1');
    this.#capacity = capacity;
  }

  async find(url: string): Promise<StoredResponse[]> {
    const folder = digest(url);
    const names = (await readdir(this.#path(folder)).catch(unlessMissing)) ?? [];
    if (names.length) await this.#checkOwner();
    const found = await Promise.all(names.map((name) => this.#read(`${folder}/${name}`)));
    return found.filter((stored) => stored !== undefined);
  }

  async save(url: string, head: StoredHead, body: AsyncIterable<Uint8Array>): Promise<void> {
    const folder = digest(url);
    const name = `${folder}/${digest(head.variant)}`;
    const draft = this.#path(`tmp/${process.pid}-${randomUUID()}`);
    await mkdir(this.#path('tmp'), PRIVATE_FOLDER);
    await this.#checkOwner();
    try {
      const size = await writeCacheFile(draft, name, head, body, this.#capacity / 4);
      if (size === undefined) return;
      await mkdir(this.#path(folder), PRIVATE_FOLDER);
      const others = (await readdir(this.#path(folder)).catch(unlessMissing)) ?? [];
      for (const other of others.slice(MAX_VARIANTS - 1))
        await rm(this.#path(`${folder}/${other}`), { force: true });
      await rename(draft, this.#path(name)).catch(unlessMissing);
      this.#allowance -= size;
    } finally {
      await rm(draft, { force: true });
    }
    while (this.#allowance < 0)
      await (this.#trimming ??= this.#trim().finally(() => (this.#trimming = undefined)));
  }

  invalidate(url: string): Promise<void> {
    return rm(this.#path(digest(url)), { recursive: true, force: true, maxRetries: 3 });
  }

  #path(name: string): string {
    return path.join(this.#root, name);
  }

  /** In a shared place such as /tmp, somebody else could have made the folder and filled it. */
  async #checkOwner(): Promise<void> {
    const { uid, mode } = await lstat(this.#root);
    if (process.getuid && (uid !== process.getuid() || mode & 0o022)) {
      throw new HyperquextError('ECACHE', 'the cache folder is not private to this user');
    }
  }

  async #read(name: string): Promise<StoredResponse | undefined> {
    const file = this.#path(name);
    const removeIfDamaged = async (error: NodeJS.ErrnoException): Promise<undefined> => {
      if (error.code === 'ECACHE') await rm(file, { force: true });
      return unlessMissing(error);
    };
    const start = await readCacheHead(file).catch(removeIfDamaged);
    return (
      start && {
        head: start.head,
        async open() {
          // The time of the last change doubles as the time of the last use.
          await utimes(file, new Date(), new Date()).catch(unlessMissing);
          return readCacheBody(file, name, start.prefix).catch(removeIfDamaged);
        },
      }
    );
  }

  /** Removes what killed writers have left, and the least recently used files past the capacity. */
  async #trim(): Promise<void> {
    // Short of the room that is left, since other processes are filling it too.
    const step = this.#capacity / 8;
    const allowanceBefore = this.#allowance;
    const files: { file: string; size: number; usedAt: number }[] = [];
    for (const folder of await readdir(this.#root)) {
      if (!/^(tmp|[\da-f]{64})$/.test(folder)) continue;
      for (const name of (await readdir(this.#path(folder)).catch(unlessMissing)) ?? []) {
        const file = this.#path(`${folder}/${name}`);
        const stats = await lstat(file).catch(unlessMissing);
        if (!stats) continue;
        if (folder !== 'tmp') files.push({ file, size: stats.size, usedAt: stats.mtimeMs });
        else if (!isRunning(parseInt(name)) || Date.now() - stats.mtimeMs > ABANDONED_AFTER)
          await rm(file, { force: true });
      }
    }
    let used = files.reduce((sum, { size }) => sum + size, 0);
    for (const { file, size } of files.sort((one, other) => one.usedAt - other.usedAt)) {
      if (used <= this.#capacity - step) break;
      await rm(file, { force: true });
      // This fails, as it should, while the URL has other variants.
      await rmdir(path.dirname(file)).catch(() => {});
      used -= size;
    }
    this.#allowance += step - allowanceBefore;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
