import { createHash, randomUUID } from 'node:crypto';
import { lstat, mkdir, rename, rm, utimes, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';
import { ignore } from '../../../../core/toolkit.js';
import { HyperquextError } from '../../../../platform/error.js';
import { unlessMissing } from '../../../../platform/node/files.js';
import type { StoredHead } from '../../rules/stored-head.js';
import { MAX_VARIANTS, type CacheStore, type StoredResponse } from '../store.js';
import { MAGIC_SIZE, readPrefix, withFile } from './entry-file.js';
import { readFormat1 } from './format-1.js';
import { MAGIC, readFormat2, writeFormat2 } from './format-2.js';
import { DIGEST, SizeLimiter, namesIn, removeEntry } from './size-limiter.js';
import { keepForLateReaders } from './served-file.js';

const PRIVATE_FOLDER = { recursive: true, mode: 0o700 };

const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

/** Each file is written as a draft and then renamed, so processes need no lock and a kill leaves no partial entry. */
export class FileStore implements CacheStore {
  readonly #root: string;
  readonly #capacity: number;
  readonly #sizeLimiter: SizeLimiter;

  constructor(folder: string | undefined, capacity: number) {
    const defaultFolder = (): string =>
      path.join(process.env.XDG_CACHE_HOME || path.join(homedir(), '.cache'), 'hyperquext');
    // The version of the folder's layout. Each file names its own format.
    this.#root = path.resolve(folder ?? defaultFolder(), 'v1');
    this.#capacity = capacity;
    this.#sizeLimiter = new SizeLimiter(this.#root, capacity);
  }

  async find(url: string): Promise<StoredResponse[]> {
    const folder = digest(url);
    const names = await namesIn(this.#path(folder), DIGEST);
    if (names.length) await this.#checkOwner();
    const found = await Promise.all(names.map((name) => this.#read(`${folder}/${name}`)));
    return found.filter((stored) => stored !== undefined);
  }

  async save(url: string, head: StoredHead, body: AsyncIterable<Uint8Array>): Promise<void> {
    if (!this.#sizeLimiter.hasRoom) return;
    const folder = digest(url);
    const name = `${folder}/${digest(head.variant)}`;
    const draft = this.#path(`tmp/${process.pid}-${randomUUID()}`);
    await mkdir(this.#path('tmp'), PRIVATE_FOLDER);
    await this.#checkOwner();
    let size;
    try {
      size = await writeFormat2(draft, name, head, body, this.#capacity / 4);
      if (size === undefined || (await this.#wasInvalidated(folder, head))) return;
      await mkdir(this.#path(folder), PRIVATE_FOLDER).catch(unlessMissing);
      const others = await namesIn(this.#path(folder), DIGEST);
      for (const other of others.slice(MAX_VARIANTS - 1)) await removeEntry(this.#path(`${folder}/${other}`));
      await keepForLateReaders(this.#path(name));
      await rename(draft, this.#path(name)).catch(unlessMissing);
      if (await this.#wasInvalidated(folder, head)) await removeEntry(this.#path(name));
    } finally {
      await rm(draft, { force: true });
    }
    await this.#sizeLimiter.recordWrite(size);
  }

  async invalidate(url: string): Promise<void> {
    const folder = digest(url);
    // Another process may be fetching it, and looks for this marker before it stores the answer.
    const [marker, now] = [this.#path(`gone/${folder}`), new Date()];
    const writeMarker = async (): Promise<void> => {
      await mkdir(this.#path('gone'), PRIVATE_FOLDER);
      await this.#checkOwner();
      await writeFile(marker, '', { mode: 0o600 });
      await utimes(marker, now, now);
      await this.#sizeLimiter.recordWrite(0);
    };
    // If the marker cannot be written then neither can a response, so the failure is harmless.
    await writeMarker().catch(ignore);
    for (const name of await namesIn(this.#path(folder), DIGEST))
      await removeEntry(this.#path(`${folder}/${name}`));
  }

  async #wasInvalidated(folder: string, { requestTimestamp }: StoredHead): Promise<boolean> {
    const marker = await lstat(this.#path(`gone/${folder}`)).catch(unlessMissing);
    return marker !== undefined && requestTimestamp < Math.round(marker.mtimeMs);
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
    const remove = (): Promise<void> => removeEntry(file);
    const removeIfDamaged = async (error: NodeJS.ErrnoException): Promise<undefined> => {
      if (error.code === 'ECACHE') await remove();
      return unlessMissing(error);
    };
    const stored = await withFile(file, 'r', readPrefix)
      .then((prefix) =>
        prefix.toString('latin1', 0, MAGIC_SIZE) === MAGIC
          ? readFormat2(file, name, prefix, remove)
          : readFormat1(file, name, prefix),
      )
      .catch(removeIfDamaged);
    return (
      stored && {
        ...stored,
        remove,
        async open(part) {
          // The time of the last change doubles as the time of the last use.
          await utimes(file, new Date(), new Date()).catch(unlessMissing);
          return stored.open(part).catch(removeIfDamaged);
        },
      }
    );
  }
}
