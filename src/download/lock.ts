// One download at a time may use a folder, whether the others are on this machine, in a container or on a share.
import { createHash, randomUUID } from 'node:crypto';
import { lstat, mkdir, open, readdir, readlink, rm, utimes, writeFile } from 'node:fs/promises';
import { hostname, uptime } from 'node:os';
import path from 'node:path';
import { ignore, sleepOn } from '../core/toolkit.js';
import { HyperquextError } from '../platform/error.js';
import { realClock } from '../platform/index.js';
import { isRunning, unlessMissing } from '../platform/node/files.js';

const TRIES = 5;
const HEARTBEAT = 250;
/** How many heartbeats a holder whose process we cannot see may miss: five seconds. */
const PATIENCE = 20;

export function bootedAt(): number {
  return Date.now() - uptime() * 1000;
}

/** Equal for processes that can see each other's ids. */
async function processScope(): Promise<string> {
  const namespace = await readlink('/proc/self/ns/pid').catch(() => '');
  return createHash('sha256').update(`${hostname()} ${namespace}`).digest('hex').slice(0, 12);
}

/** A file that claims its folder. It is touched while it is held, to show that its holder lives. */
export class Lock {
  readonly #file: string;
  #timer: unknown;

  private constructor(file: string) {
    this.#file = file;
  }

  /**
   * Makes the folder and claims it. Each claimant writes a file of its own and then looks for others, so of
   * two that come at once at least one sees the other.
   */
  static async take(folder: string, signal: AbortSignal | undefined): Promise<Lock> {
    const scope = await processScope();
    let holder;
    for (let tries = 0; tries < TRIES; tries++) {
      if (tries) await sleepOn(realClock, Math.random() * 40, signal);
      await mkdir(folder, { mode: 0o700 }).catch((error: NodeJS.ErrnoException) =>
        error.code === 'EEXIST' ? undefined : Promise.reject(error),
      );
      // Each try has a new name, because a rival that saw the last try end may still be about to remove its file.
      const own = path.join(folder, `lock-${process.pid}-${randomUUID()}.${scope}`);
      const lock = new Lock(own);
      // The last holder may just have removed the folder.
      if (!(await writeFile(own, '').then(() => true, unlessMissing))) continue;
      lock.#beat();
      try {
        await lock.#checkOwner(folder);
        holder = await otherHolder(folder, own, scope, signal);
        if (!holder) return lock;
      } catch (error) {
        await lock.release();
        throw error;
      }
      await lock.release();
    }
    throw new HyperquextError(
      'EBUSY',
      `another download is writing to this file; if none is, remove ${holder ?? folder}`,
    );
  }

  /** False if this process stood still for so long that another took it for dead. */
  async isHeld(): Promise<boolean> {
    return Boolean(await lstat(this.#file).catch(unlessMissing));
  }

  async check(): Promise<void> {
    if (!(await this.isHeld()))
      throw new HyperquextError('EBUSY', 'another download has taken this file over');
  }

  release(): Promise<void> {
    realClock.clearTimeout(this.#timer as never);
    return rm(this.#file, { force: true });
  }

  #beat(): void {
    this.#timer = realClock.setTimeout(() => {
      utimes(this.#file, new Date(), new Date()).catch(ignore);
      this.#beat();
    }, HEARTBEAT);
    (this.#timer as NodeJS.Timeout).unref?.();
  }

  /**
   * In a shared place such as /tmp, somebody else could have made the folder and filled it. A network share may
   * show another owner for all that we make, so our own file is the measure.
   */
  async #checkOwner(folder: string): Promise<void> {
    const [theirs, ours] = await Promise.all([lstat(folder), lstat(this.#file)]);
    if (!theirs.isDirectory() || theirs.uid !== ours.uid)
      throw new HyperquextError('EBUSY', `${folder} belongs to somebody else`);
  }
}

async function otherHolder(
  folder: string,
  own: string,
  ownScope: string,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  for (const name of await readdir(folder)) {
    const file = path.join(folder, name);
    // A lock of format 1 names no scope, and has no heartbeat.
    const [, id, scope] = /^lock-(\d+)-[^.]*(?:\.(\w+))?/.exec(name) ?? [];
    const touchedAt = id && file !== own && (await lastTouch(file));
    if (typeof touchedAt !== 'number') continue;
    const pid = Number(id);
    const isVisible = (scope ?? ownScope) === ownScope;
    // A process id is given out again after a restart, and in a container at once.
    const oldestAlive = pid === process.pid ? Date.now() - process.uptime() * 1000 : bootedAt();
    const isGone = isVisible && !isRunning(pid);
    if (isVisible && !isGone && touchedAt >= oldestAlive) return file;
    if (scope && !isGone && (await isTouchedAgain(file, touchedAt, signal))) return file;
    await rm(file, { force: true });
  }
  return undefined;
}

/** It looks for a change, since the holder's clock may differ from ours. */
async function isTouchedAgain(
  file: string,
  since: number,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  for (let beats = 0; beats < PATIENCE; beats++) {
    await sleepOn(realClock, HEARTBEAT, signal);
    const touchedAt = await lastTouch(file);
    if (touchedAt !== since) return touchedAt !== undefined;
  }
  return false;
}

/** NFS answers from its cache unless the file is opened. */
async function lastTouch(file: string): Promise<number | undefined> {
  const handle = await open(file).catch(unlessMissing);
  return handle && (await handle.stat().finally(() => handle.close())).mtimeMs;
}
