import type { ParsedOptions } from '../../core/toolkit.js';
import { unsupported } from '../../platform/error.js';

export function fileStore(): never {
  throw unsupported('a file cache');
}

/** Across origins a page is not shown Vary and may not revalidate, so that is left to the browser's own cache. */
export function routeOf({ href }: ParsedOptions): string | undefined {
  const own = globalThis.location?.origin;
  return !own || new URL(href).origin === own ? '' : undefined;
}
