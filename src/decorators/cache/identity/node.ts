import type { ParsedOptions } from '../../../core/toolkit.js';
import type { WireSource } from '../../../platform/transport/wire-source.js';
import { describeRoute } from './route.js';

/** How the request reaches its server, or undefined if the cache cannot see all that shapes it. */
export function visibleRoute(
  options: ParsedOptions & { jar?: unknown },
  source: WireSource,
): string | undefined {
  // A jar that is still among the options adds its cookies after the cache has seen the request.
  return options.jar ? undefined : describeRoute(options, source);
}
