import type { HyperquextResponse } from '../../core/toolkit.js';
import { parseHttpDate } from './date.js';

export interface RetryAfterOptions {
  /** The longest Retry-After that is waited for, in milliseconds. Default: 60 000. */
  maxRetryAfter?: number;
}

export const DEFAULT_MAX_RETRY_AFTER = 60_000;

/** The milliseconds that a response asks us to wait, if it asks. */
export function retryAfter({ headers }: HyperquextResponse): number | undefined {
  const value = headers['retry-after'];
  if (!value) return undefined;
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  // Measured by the server's own clock where it shows it, since ours may differ.
  const wait = parseHttpDate(value) - (parseHttpDate(headers.date) || Date.now());
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}
