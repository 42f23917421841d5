// What a download keeps on disk until it is whole.
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, type WriteStream } from 'node:fs';
import { lstat, open, rename, rm, rmdir, truncate, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { ignore } from '../core/toolkit.js';
import { addressOf, type Version } from '../decorators/http/ranges.js';
import { unlessMissing } from '../platform/node/files.js';
import { addFile, replaceFile } from './destination.js';
import { bootedAt, Lock } from './lock.js';
import { readState, type State } from './state.js';

const SYNC_EVERY = 64 * 1024 * 1024;

export const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

export class PartialFile {
  /** Undefined if the download cannot be resumed from the bytes on disk. */
  version: Version | undefined;
  /** The name that the server gave the file with its first bytes. */
  name: string | undefined;
  size = 0;
  readonly #folder: string;
  readonly #body: string;
  readonly #stateFile: string;
  readonly #url: string;
  #lock: Lock | undefined;
  #synced = 0;
  #syncing: Promise<void> | undefined;

  /** `id` is the file's name, or the URL if the name is not known yet. */
  constructor(parent: string, id: string, url: string) {
    this.#folder = path.join(parent, `.hyperquext-${digest(id).slice(0, 32)}`);
    this.#body = path.join(this.#folder, 'body');
    this.#stateFile = path.join(this.#folder, 'state.json');
    this.#url = url;
  }

  async open(signal: AbortSignal | undefined): Promise<void> {
    this.#lock = await Lock.take(this.#folder, signal);
    const state = await readState(this.#stateFile);
    const body = await lstat(this.#body).catch(unlessMissing);
    if (!body?.isFile() || !state || state.url !== this.#urlIn(state.format)) return;
    const { validator, total, coding, address } = state;
    this.version = { validator, total, coding, address };
    this.name = state.name;
    this.#synced = Math.min(state.synced, body.size);
    // After a power cut, a file can be longer than what was really written to it.
    this.size = body.mtimeMs > bootedAt() ? body.size : this.#synced;
  }

  async startOver(version: Version | undefined, name: string): Promise<void> {
    await this.#syncing;
    await this.checkLock();
    // The old state is removed first, so that a killed process cannot leave it beside new bytes.
    await rm(this.#stateFile, { force: true });
    await rm(this.#body, { force: true });
    await writeFile(this.#body, '');
    [this.version, this.name, this.size, this.#synced] = [version, name, 0, 0];
    await this.#saveState();
  }

  read(): AsyncIterable<Buffer> {
    return createReadStream(this.#body, { highWaterMark: 1024 * 1024 });
  }

  async writeFrom(offset: number): Promise<WriteStream> {
    await this.#syncing;
    await this.checkLock();
    await truncate(this.#body, offset);
    this.size = offset;
    this.#synced = Math.min(this.#synced, offset);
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
    await this.checkLock();
    if (replace) await replaceFile(this.#body, file);
    else if (!(await addFile(this.#body, file))) return false;
    this.version = undefined;
    return true;
  }

  /** Throws if another download has taken the folder over. */
  async checkLock(): Promise<void> {
    await this.#lock?.check();
  }

  /** Leaves on disk only what a later call can use. */
  async close(): Promise<void> {
    if (!this.#lock) return;
    await this.#syncing;
    const isKept = (this.version && this.size) || !(await this.#lock.isHeld());
    const useless = isKept ? [] : [this.#stateFile, `${this.#stateFile}.new`, this.#body];
    for (const file of useless) await rm(file, { force: true });
    await this.#lock.release();
    await rmdir(this.#folder).catch(ignore);
  }

  #urlIn(format: State['format']): string {
    return digest(format === 1 ? this.#url : addressOf(this.#url));
  }

  async #sync(): Promise<void> {
    const { size } = this;
    const file = await open(this.#body, 'r+');
    await file.datasync().finally(() => file.close());
    this.#synced = size;
  }

  async #saveState(): Promise<void> {
    if (!this.version) return;
    await this.checkLock();
    // What format 1 has left stays in it, since its address is not known.
    const { address } = this.version;
    const known = address === undefined ? { format: 1 as const } : { format: 2 as const, name: this.name };
    const state: State = { ...known, url: this.#urlIn(known.format), ...this.version, synced: this.#synced };
    await writeFile(`${this.#stateFile}.new`, JSON.stringify(state));
    await rename(`${this.#stateFile}.new`, this.#stateFile);
  }
}
