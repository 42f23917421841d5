import type { ParsedOptions } from '../../../core/toolkit.js';

/**
 * A page has one route, written as `''`. It cannot see another origin's Vary or revalidate there,
 * so such a request gives undefined and is left to the browser's own cache.
 */
export function visibleRoute({ href }: ParsedOptions): string | undefined {
  const own = globalThis.location?.origin;
  return !own || new URL(href).origin === own ? '' : undefined;
}
