// Keeps the file store within its size, without holding up a response.
import { constants } from 'node:fs';
import { lstat, opendir, readdir, rm, rmdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { ignore } from '../../../../core/toolkit.js';
import { isRunning, unlessMissing } from '../../../../platform/node/files.js';
import { INVALIDATION_LIFETIME } from '../store.js';
import { withFile } from './entry-file.js';
import { keepForLateReaders } from './served-file.js';

/** File systems hand out space in pages. */
const PAGE = 4096;
/** A store with at most this many entries is quick to measure, so a save waits for that. */
const SMALL_STORE_ENTRIES = 64;
const ABANDONED_AFTER = 60 * 60 * 1000;
const DRAFT = /^\d+-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

/** The name of each URL's folder, and of each file in it. Files with other names are not ours, and are left alone. */
export const DIGEST = /^[\da-f]{64}$/;

/** What an entry takes on disk, with its folder and that folder's name. */
function footprint(size: number): number {
  return Math.ceil(size / PAGE) * PAGE + PAGE + 128;
}

export async function namesIn(folder: string, pattern: RegExp): Promise<string[]> {
  return ((await readdir(folder).catch(unlessMissing)) ?? []).filter((name) => pattern.test(name));
}

export async function removeEntry(file: string): Promise<void> {
  await keepForLateReaders(file);
  await rm(file, { force: true });
  // This fails, as it should, while the URL has other variants.
  await rmdir(path.dirname(file)).catch(ignore);
}

/** The trimming that is running in each folder. Many clients of one process may share a folder. */
const trimming = new Map<string, Promise<void>>();

export class SizeLimiter {
  readonly #root: string;
  readonly #capacity: number;
  /** How much may be written between two measurements. */
  readonly #bytesBetweenTrims: number;
  readonly #ledger: string;
  #measured: number | undefined;
  #written = 0;
  /** The trimming of a large store, which no save waits for. */
  #inBackground: Promise<void> | undefined;
  #failure: unknown;

  constructor(root: string, capacity: number) {
    this.#root = root;
    this.#capacity = capacity;
    this.#bytesBetweenTrims = capacity / 8;
    this.#ledger = path.join(root, 'ledger');
  }

  /** False while responses are written faster than a running trimming frees space. */
  get hasRoom(): boolean {
    return (
      !trimming.has(this.#root) ||
      (this.#measured ?? this.#capacity - this.#bytesBetweenTrims) + this.#written <
        this.#capacity + this.#bytesBetweenTrims
    );
  }

  /** Trims the store if that is due. Throws if the last trimming failed. */
  async recordWrite(size: number): Promise<void> {
    this.#written += footprint(size);
    const byAllProcesses = await this.#addToLedger(footprint(size));
    const isDue =
      byAllProcesses === undefined
        ? this.#measured === undefined || this.#written > this.#bytesBetweenTrims
        : byAllProcesses > this.#bytesBetweenTrims;
    const isUnderWay = this.#inBackground && this.#inBackground === trimming.get(this.#root);
    if (isDue && !isUnderWay) {
      const isSmall = await this.#isSmall();
      const running = trimming.get(this.#root) ?? this.#startTrimming();
      if (isSmall) await running;
      else this.#inBackground = running;
    }
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure) throw failure as Error;
  }

  #startTrimming(): Promise<void> {
    const work = async (): Promise<void> => {
      while ((await this.#trim()) > this.#bytesBetweenTrims);
    };
    const running = work()
      .catch((error: unknown) => void (this.#failure = error))
      .finally(() => trimming.delete(this.#root));
    trimming.set(this.#root, running);
    return running;
  }

  /** A large store has a file that grows by a byte for each page written, so that a new process need not measure it. */
  #addToLedger(bytes: number): Promise<number | undefined> {
    return withFile(this.#ledger, constants.O_WRONLY | constants.O_APPEND, async (file) => {
      await file.write(Buffer.alloc(Math.round(bytes / PAGE)));
      return (await file.stat()).size * PAGE;
    }).catch(unlessMissing);
  }

  async #isSmall(): Promise<boolean> {
    let count = 0;
    for await (const entry of await opendir(this.#root, { bufferSize: SMALL_STORE_ENTRIES + 1 }))
      if (entry && ++count > SMALL_STORE_ENTRIES) return false;
    return (await namesIn(path.join(this.#root, 'gone'), DIGEST)).length <= SMALL_STORE_ENTRIES;
  }

  /** Resolves to how much was written meanwhile. */
  async #trim(): Promise<number> {
    const listedBefore = await this.#addToLedger(0);
    const writtenBefore = this.#written;
    await this.#sweep('tmp', DRAFT, (name, age) => !isRunning(parseInt(name)) || age > ABANDONED_AFTER);
    await this.#sweep('gone', DIGEST, (_name, age) => age > INVALIDATION_LIFETIME);
    const files: { file: string; size: number; usedAt: number }[] = [];
    for await (const { name: folder } of await opendir(this.#root)) {
      if (!DIGEST.test(folder)) continue;
      for (const name of await namesIn(path.join(this.#root, folder), DIGEST)) {
        const file = path.join(this.#root, folder, name);
        const stats = await lstat(file).catch(unlessMissing);
        if (stats) files.push({ file, size: footprint(stats.size), usedAt: stats.mtimeMs });
      }
    }
    let used = files.reduce((sum, { size }) => sum + size, 0);
    for (const { file, size } of files.sort((one, other) => one.usedAt - other.usedAt)) {
      if (used <= this.#capacity - this.#bytesBetweenTrims) break;
      await removeEntry(file);
      used -= size;
    }
    this.#measured = used;
    this.#written -= writtenBefore;
    // Another process may have started the ledger afresh.
    const listed = (await this.#addToLedger(0)) ?? 0;
    const writtenMeanwhile = Math.max(
      this.#written,
      listed - (listed < listedBefore! ? 0 : (listedBefore ?? 0)),
    );
    if (files.length > SMALL_STORE_ENTRIES)
      await writeFile(this.#ledger, Buffer.alloc(Math.round(writtenMeanwhile / PAGE)), { mode: 0o600 });
    else await rm(this.#ledger, { force: true });
    return writtenMeanwhile;
  }

  async #sweep(
    folder: string,
    ours: RegExp,
    isObsolete: (name: string, age: number) => boolean,
  ): Promise<void> {
    for (const name of await namesIn(path.join(this.#root, folder), ours)) {
      const file = path.join(this.#root, folder, name);
      const stats = await lstat(file).catch(unlessMissing);
      if (stats && isObsolete(name, Date.now() - stats.mtimeMs)) await rm(file, { force: true });
    }
  }
}
