// Revalidations that go on after a stale response has been served, for `stale-while-revalidate`.
import {
  ignore,
  type HyperquextResponse,
  type ParsedOptions,
  type RequestFunction,
} from '../../../core/toolkit.js';

export type Send = (options: ParsedOptions) => Promise<HyperquextResponse>;

export interface Background {
  /** Makes a request with a stream of its own, since the caller's stream closes without waiting. */
  request: RequestFunction;
  /** The keys of the work that is running. */
  running: Set<string>;
}

const BACKGROUND_TIMEOUT = { total: 60_000 };

/** Runs `work` and reads its response to the end, unless work with the same key is already running. */
export function runInBackground(
  { request, running }: Background,
  key: string,
  work: (send: Send) => Promise<HyperquextResponse>,
): void {
  if (running.has(key)) return;
  running.add(key);
  work((options) =>
    request(options.uri, { ...options, signal: null, timeout: BACKGROUND_TIMEOUT }).whenResponse(),
  )
    .then((response) => new Promise((resolve) => response.on('error', ignore).on('close', resolve).resume()))
    // After a failure the stale response stays, and the next request tries again.
    .catch(ignore)
    .finally(() => running.delete(key));
}
