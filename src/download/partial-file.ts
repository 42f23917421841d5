// What a download keeps on disk until it is whole. docs/download.md describes it; a change needs a new format number.
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, type WriteStream } from 'node:fs';
import {
  copyFile,
  constants,
  link,
  lstat,
  open,
  readFile,
  rename,
  rm,
  rmdir,
  truncate,
  writeFile,
} from 'node:fs/promises';
import path from 'node:path';
import { ignore } from '../core/toolkit.js';
import { HyperquextError } from '../platform/error.js';
import { unlessMissing } from '../platform/node/files.js';
import { bootedAt, lockFolder } from './lock.js';

/**
 * Identifies one version of the remote file. The bytes on disk are kept only if the server reports the
 * same version again.
 */
export interface FileVersion {
  /** The value for If-Range. */
  validator: string;
  total?: number | undefined;
  coding?: string | undefined;
}

interface State extends FileVersion {
  format: 1;
  url: string;
  /** How many bytes are sure to have reached the disk. */
  synced: number;
}

const SYNC_EVERY = 64 * 1024 * 1024;

const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

export class PartialFile {
  /** Undefined if the download cannot be resumed from the bytes on disk. */
  version: FileVersion | undefined;
  size = 0;
  readonly #folder: string;
  readonly #body: string;
  readonly #stateFile: string;
  readonly #url: string;
  #lock: string | undefined;
  #synced = 0;
  #syncing: Promise<void> | undefined;

  /** `name` is the file's, or the URL if the name is not known yet. */
  constructor(parent: string, name: string, url: string) {
    this.#folder = path.join(parent, `.hyperquext-${digest(name).slice(0, 32)}`);
    this.#body = path.join(this.#folder, 'body');
    this.#stateFile = path.join(this.#folder, 'state.json');
    this.#url = digest(url);
  }

  async open(): Promise<void> {
    this.#lock = await lockFolder(this.#folder);
    // In a shared place such as /tmp, somebody else could have made the folder and filled it.
    const owner = await lstat(this.#folder);
    if (!owner.isDirectory() || (process.getuid && owner.uid !== process.getuid()))
      throw new HyperquextError('EBUSY', `${this.#folder} belongs to somebody else`);
    const state = await readFile(this.#stateFile, 'utf8')
      .then((text) => JSON.parse(text) as State | null)
      .catch(() => null);
    const body = await lstat(this.#body).catch(unlessMissing);
    if (!body || state?.format !== 1 || state.url !== this.#url || !/^[ -~\x80-\xff]+$/.test(state.validator))
      return;
    this.version = { validator: state.validator, total: state.total, coding: state.coding };
    this.#synced = Math.min(Number(state.synced) || 0, body.size);
    // After a power cut, a file can be longer than what was really written to it.
    this.size = body.mtimeMs > bootedAt() ? body.size : this.#synced;
  }

  async startOver(version: FileVersion | undefined): Promise<void> {
    await this.#syncing;
    // The old state is removed first, so that a killed process cannot leave it beside new bytes.
    await rm(this.#stateFile, { force: true });
    await rm(this.#body, { force: true });
    await writeFile(this.#body, '');
    [this.version, this.size, this.#synced] = [version, 0, 0];
    await this.#saveState();
  }

  read(): AsyncIterable<Buffer> {
    return createReadStream(this.#body, { highWaterMark: 1024 * 1024 });
  }

  async writeFrom(offset: number): Promise<WriteStream> {
    await truncate(this.#body, offset);
    this.size = offset;
    return createWriteStream(this.#body, {
      flags: 'r+',
      start: offset,
      highWaterMark: 1024 * 1024,
    });
  }

  noteWritten(size: number): void {
    this.size = size;
    if (this.#syncing || size - this.#synced < SYNC_EVERY) return;
    // A failure can be ignored here, because the final sync or a later write will meet it again.
    this.#syncing = this.#sync()
      .then(() => this.#saveState())
      .catch(ignore)
      .finally(() => (this.#syncing = undefined));
  }

  /** Puts the whole file in its place. Without `replace`, false if something is there. */
  async moveTo(file: string, replace: boolean): Promise<boolean> {
    await this.#syncing;
    await this.#sync();
    try {
      if (replace) await rename(this.#body, file);
      // Some file systems have no links.
      else await link(this.#body, file).catch(() => copyFile(this.#body, file, constants.COPYFILE_EXCL));
    } catch (error) {
      if (!replace && (error as NodeJS.ErrnoException).code === 'EEXIST') return false;
      throw error;
    }
    this.version = undefined;
    return true;
  }

  /** Leaves on disk only what a later call can use. */
  async close(): Promise<void> {
    if (!this.#lock) return;
    await this.#syncing;
    const useless = this.version && this.size ? [] : [this.#stateFile, `${this.#stateFile}.new`, this.#body];
    for (const file of [...useless, this.#lock]) await rm(file, { force: true });
    await rmdir(this.#folder).catch(ignore);
  }

  async #sync(): Promise<void> {
    const { size } = this;
    const file = await open(this.#body, 'r+');
    await file.datasync().finally(() => file.close());
    this.#synced = size;
  }

  async #saveState(): Promise<void> {
    if (!this.version) return;
    const state: State = { format: 1, url: this.#url, ...this.version, synced: this.#synced };
    await writeFile(`${this.#stateFile}.new`, JSON.stringify(state));
    await rename(`${this.#stateFile}.new`, this.#stateFile);
  }
}
