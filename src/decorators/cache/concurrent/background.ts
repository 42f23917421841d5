// Revalidations that go on after a stale response has been served, for `stale-while-revalidate`.
import {
  ignore,
  intercept,
  phasesOf,
  type SharedWork,
  type HyperquextResponse,
  type ParsedOptions,
  type RequestFunction,
} from '../../../core/toolkit.js';
import { onceOver } from '../../../platform/bytes/iterate.js';
import { sendCurrent } from '../../turn/choices.js';

export type Send = (options: ParsedOptions) => Promise<HyperquextResponse>;

export interface Background {
  /** The stages inside the cache. */
  inner: RequestFunction;
  refreshes: SharedWork<string, unknown>;
}

const LONGEST_REFRESH = 60_000;

/** Runs `work` and reads its response to the end, unless work with the same key is already running. */
export function runInBackground(
  { inner, refreshes }: Background,
  key: string,
  work: (send: Send) => Promise<HyperquextResponse>,
): void {
  function send(options: ParsedOptions): Promise<HyperquextResponse> {
    // It may hold a slot that callers wait for, so it gets no more time than they would.
    const limits = phasesOf(options.timeout);
    const timeout = { ...limits, total: Math.min(limits.total || Infinity, LONGEST_REFRESH) };
    // It has a stream of its own, since the caller's closes without waiting.
    return intercept(sendCurrent)(inner)(options.uri, { ...options, signal: null, timeout }).whenResponse();
  }
  async function refresh(): Promise<void> {
    const response = await work(send);
    await new Promise((resolve) => onceOver(response.resume(), resolve));
  }
  // After a failure the stale response stays, and the next request tries again.
  refreshes.join(key, refresh).catch(ignore);
}
