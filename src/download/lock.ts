import { randomUUID } from 'node:crypto';
import { lstat, mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { uptime } from 'node:os';
import path from 'node:path';
import { sleepOn } from '../core/toolkit.js';
import { HyperquextError } from '../platform/error.js';
import { realClock } from '../platform/index.js';
import { isRunning, unlessMissing } from '../platform/node/files.js';

const TRIES = 5;

export function bootedAt(): number {
  return Date.now() - uptime() * 1000;
}

/**
 * Makes the folder and claims it, and resolves to the lock file. Each claimant writes a file of its
 * own and then looks for others, so of two that come at once at least one sees the other.
 */
export async function lockFolder(folder: string): Promise<string> {
  const own = path.join(folder, `lock-${process.pid}-${randomUUID()}`);
  let holder;
  for (let tries = 0; tries < TRIES; tries++) {
    if (tries) await sleepOn(realClock, Math.random() * 40);
    await mkdir(folder, { mode: 0o700 }).catch((error: NodeJS.ErrnoException) =>
      error.code === 'EEXIST' ? undefined : Promise.reject(error),
    );
    // The last holder may just have removed the folder.
    if (!(await writeFile(own, '').then(() => true, unlessMissing))) continue;
    holder = await otherHolder(folder, own);
    if (!holder) return own;
    await rm(own, { force: true });
  }
  throw new HyperquextError(
    'EBUSY',
    `another download is writing to this file; if none is, remove ${holder ?? folder}`,
  );
}

async function otherHolder(folder: string, own: string): Promise<string | undefined> {
  for (const name of await readdir(folder)) {
    const [file, pid] = [path.join(folder, name), Number(/^lock-(\d+)-/.exec(name)?.[1])];
    const stats = pid && file !== own && (await lstat(file).catch(unlessMissing));
    if (!stats) continue;
    // A process id is given out again after a restart, and in a container at once.
    const oldestAlive = pid === process.pid ? Date.now() - process.uptime() * 1000 : bootedAt();
    if (isRunning(pid) && stats.mtimeMs >= oldestAlive) return file;
    await rm(file, { force: true });
  }
  return undefined;
}
