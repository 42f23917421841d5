// The file behind a large response. An open file stays the same if its entry is replaced or evicted, so
// it is kept open for a reader. For a response that nobody reads it is closed, and opened again on demand.
import { open, type FileHandle } from 'node:fs/promises';
import { ignore } from '../../../../core/toolkit.js';
import { HyperquextError } from '../../../../platform/error.js';
import { realClock } from '../../../../platform/node/host.js';
import { Timer } from '../../../../platform/util/timers.js';
import type { StoredBody } from '../store.js';

/** How long the file stays open for a reader that has not begun. */
const READER_WAIT = 20;

/** The served files that have no reader yet, by path. */
const unread = new Map<string, Set<ServedFile>>();

let abandoned: FinalizationRegistry<ServedFile> | undefined;

class ServedFile {
  readonly #path: string;
  readonly #isSameEntry: (file: FileHandle) => Promise<boolean>;
  readonly #timer = new Timer(READER_WAIT, () => void this.#closeFile(), realClock).unref();
  #file: Promise<FileHandle> | undefined;

  constructor(path: string, file: FileHandle, isSameEntry: (file: FileHandle) => Promise<boolean>) {
    this.#path = path;
    this.#file = Promise.resolve(file);
    this.#isSameEntry = isSameEntry;
    unread.set(path, (unread.get(path) ?? new Set<ServedFile>()).add(this));
  }

  /** The file, which then stays open until `close`. */
  open(): Promise<FileHandle> {
    this.#stopWaiting();
    return (this.#file ??= this.#openAgain());
  }

  close(): Promise<void> {
    this.#stopWaiting();
    return this.#closeFile();
  }

  async #closeFile(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.then((opened) => opened.close()).catch(ignore);
  }

  #stopWaiting(): void {
    this.#timer.stop();
    const others = unread.get(this.#path);
    if (others?.delete(this) && !others.size) unread.delete(this.#path);
  }

  async #openAgain(): Promise<FileHandle> {
    let file, cause;
    try {
      file = await open(this.#path);
      if (await this.#isSameEntry(file)) return file;
    } catch (error) {
      cause = error;
    }
    await file?.close();
    throw new HyperquextError('ECACHE', 'another process removed the cached response before it was read', {
      cause,
    });
  }
}

/** A body that `read` takes from the file. It owns the file from here on. */
export function bodyOnDisk(
  path: string,
  file: FileHandle,
  isSameEntry: (file: FileHandle) => Promise<boolean>,
  read: (file: FileHandle) => AsyncIterable<Uint8Array>,
): Pick<StoredBody, 'chunks' | 'close'> & { isOnDisk: true } {
  const served = new ServedFile(path, file, isSameEntry);
  const chunks = (async function* () {
    try {
      yield* read(await served.open());
    } finally {
      await served.close();
    }
  })();
  // A reader may stop in mid-body without closing it, and Node 26 ends the process if it collects an open file.
  (abandoned ??= new FinalizationRegistry((left) => void left.close())).register(chunks, served);
  return { chunks, close: () => served.close(), isOnDisk: true };
}

/** Call it before an entry is replaced or removed, so that the unread responses from it can still be read. */
export async function keepForLateReaders(path: string): Promise<void> {
  await Promise.all([...(unread.get(path) ?? [])].map((served) => served.open().catch(ignore)));
}
