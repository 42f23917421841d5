import { HyperquextError, withHidden } from '../platform/error.js';
import { explain } from '../platform/index.js';
import type { TransportOptions } from '../platform/transport/types.js';
import type { ParsedOptions } from './request/options.js';

export { asError, callSafely, copyOfError, ignore, withHidden } from '../platform/error.js';

const NAMED = Symbol.for('hyperquext.named');

/** Puts the method and the URL in front of the message, once, and takes secrets out. */
export function nameRequest(error: Error, options: ParsedOptions): Error {
  const { method, href, uri } = options;
  const canBeReworded = Object.isExtensible(error) && 'message' in error;
  if (!canBeReworded || NAMED in error) return error;
  const { code } = error as { code?: string };
  // A query often holds a token, and a URL that could not be parsed may hold a password.
  const url = href || (uri ?? '').replace(/^([a-z]+:\/\/)?.*@/is, '$1');
  const message = `${method} ${url.replace(/[?#\r\n].*/s, '')}: ${explain(error, options as TransportOptions) || code}`;
  return withHidden(reword(error, message), { [NAMED]: true });
}

function reword(error: Error, message: string): Error {
  const stack = `${error.name}: ${message}${/\n {4}at .*/s.exec(error.stack ?? '')?.[0] ?? ''}`;
  return withHidden(error, { message, stack });
}

/** Adds a hint to an error that nobody listens for. The usual cause is `await request(url)`, which waits for nothing. */
export function sayNobodyListens(error: Error): void {
  if (NAMED in error)
    reword(
      error,
      `${error.message} (a request is no promise: await a method such as text(), or listen for 'error')`,
    );
}

export function invalid(reason: string, cause?: unknown): HyperquextError {
  return new HyperquextError('EINVAL', reason, cause ? { cause } : undefined);
}

export function aborted(cause?: unknown): HyperquextError {
  const error = new HyperquextError('ABORT_ERR', 'the request was aborted', { cause });
  return withHidden(error, { name: 'AbortError' });
}

export function timedOut(phase: NonNullable<HyperquextError['phase']>, limit: number): HyperquextError {
  return Object.assign(new HyperquextError('ETIMEDOUT', `the ${phase} timeout of ${limit} ms ran out`), {
    phase,
  });
}

export function notReplayable(): HyperquextError {
  return new HyperquextError(
    'ENOTREPLAYABLE',
    'the upload must be sent again, and is larger than maxReplayBytes',
  );
}
