// The `state.json` of an unfinished download. docs/download.md describes it; a change needs a new format number.
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import type { Version } from '../decorators/http/ranges.js';

export interface State extends Version {
  /** Format 1 has no `address` and no `name`. */
  format: 1 | 2;
  url: string;
  /** The name that the server first gave the file. */
  name?: string | undefined;
  /** How many bytes are sure to have reached the disk. */
  synced: number;
}

/** Undefined if it is missing or damaged. */
export async function readState(file: string): Promise<State | undefined> {
  const state = await readFile(file, 'utf8')
    .then((text) => Object(JSON.parse(text)) as State)
    .catch(() => undefined);
  return state && isSound(state) ? state : undefined;
}

function isSound({ format, validator, total = 1, coding = '', address, name, synced }: State): boolean {
  const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
  const hasNewKeys = typeof address === 'string' && typeof name === 'string' && isPlainName(name);
  return (
    (format === 1 ? address === undefined && name === undefined : format === 2 && hasNewKeys) &&
    typeof validator === 'string' &&
    /^[ -~\x80-\xff]+$/.test(validator) &&
    typeof coding === 'string' &&
    isCount(total) &&
    isCount(synced)
  );
}

function isPlainName(name: string): boolean {
  return /^[^.\0][^\0]*$/.test(name) && path.basename(name) === name;
}
