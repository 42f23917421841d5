import type { HyperquextResponse, ParsedOptions } from '../../core/toolkit.js';

/** Whether a redirect has taken the request to another origin, at this hop or an earlier one. */
export function hasLeftOrigin(options: object): boolean {
  return 'leftFirstOrigin' in options;
}

/** Whether the response comes from the origin that the options name, without having left it. */
export function isFromOrigin(
  { url, request }: HyperquextResponse,
  { protocol, host }: ParsedOptions,
): boolean {
  return (!url || url.startsWith(`${protocol}//${host}/`)) && !hasLeftOrigin(request ?? {});
}
