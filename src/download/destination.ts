// Where a whole file goes. What a file had (its links, mode and owner) stays with it, as under curl.
import { createReadStream, createWriteStream, type Stats } from 'node:fs';
import {
  access,
  chmod,
  chown,
  constants,
  copyFile,
  link,
  lstat,
  readlink,
  realpath,
  rename,
  stat,
} from 'node:fs/promises';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { ignore, invalid } from '../core/toolkit.js';
import { HyperquextError } from '../platform/error.js';
import { unlessMissing } from '../platform/node/files.js';

export interface Destination {
  /** As the caller named it. */
  path: string;
  /** Where its symbolic links lead. */
  realPath: string;
  isFolder: boolean;
}

export async function findDestination(
  given: string | URL,
  overwrite: boolean | undefined,
): Promise<Destination> {
  const named = typeof given === 'string' ? given : fileURLToPath(given);
  const target = await absolute(named);
  const namesFolder = /[/\\]\.?$/.test(named);
  const existing = await (namesFolder ? stat(target + path.sep) : stat(target).catch(unlessMissing));
  if (existing?.isDirectory()) return { path: target, realPath: target, isFolder: true };
  if (existing && (namesFolder || !existing.isFile()))
    throw invalid(`${target} is neither a file nor a folder`);
  if (existing && overwrite === false) throw fileExistsError(target);
  if (existing) await access(target, constants.W_OK);
  return { path: target, realPath: await followLinks(target), isFolder: false };
}

/** Unlike `realpath`, it follows a link to a file that is not there yet. `stat` has ruled a loop out. */
async function followLinks(file: string): Promise<string> {
  if (!(await lstat(file).catch(unlessMissing))?.isSymbolicLink()) return file;
  const to = await readlink(file);
  return followLinks(await absolute(path.isAbsolute(to) ? to : path.dirname(file) + path.sep + to));
}

/** `path.resolve` takes `link/..` for the link's own folder, where the system goes up from its target. */
async function absolute(file: string): Promise<string> {
  if (!file.split(/[/\\]/).includes('..')) return path.resolve(file);
  return path.resolve(await realpath(path.dirname(file)), path.basename(file));
}

/** False if something is there. */
export function addFile(body: string, file: string): Promise<boolean> {
  // Some file systems have no links.
  return link(body, file)
    .catch(() => copyFile(body, file, constants.COPYFILE_EXCL))
    .then(
      () => true,
      (error: NodeJS.ErrnoException) => (error.code === 'EEXIST' ? false : Promise.reject(error)),
    );
}

/** In one step where that keeps what the old file had, and else by copying into it. */
export async function replaceFile(body: string, file: string): Promise<void> {
  const old = await lstat(file).catch(unlessMissing);
  if (!old?.isFile()) return rename(body, file);
  if (old.nlink === 1 && (await takeOver(body, old))) {
    try {
      return await rename(body, file);
    } catch (error) {
      // A file that is mounted by itself, as into a container, cannot be replaced.
      if (!/^(EBUSY|EXDEV)$/.test((error as NodeJS.ErrnoException).code!)) throw error;
    }
  }
  await pipeline(createReadStream(body), createWriteStream(file, { flush: true }));
}

/** Whether the new file could be given the owner and the mode of the old. */
async function takeOver(body: string, { uid, gid, mode }: Stats): Promise<boolean> {
  await chmod(body, mode & 0o777).catch(ignore);
  await chown(body, uid, gid).catch(ignore);
  const now = await stat(body);
  return now.uid === uid && now.gid === gid && (now.mode & 0o777) === (mode & 0o777);
}

export function fileExistsError(file: string): HyperquextError {
  return new HyperquextError('EEXIST', `${file} is there already, and overwrite is not set`);
}
