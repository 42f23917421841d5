import { intercept, type Hyperquext, type RequestFunction } from '../../core/toolkit.js';
import type { ParsedRequestFunction } from '../../original/devcorators.js';
import { followMarked } from './loop.js';
import { markHttpRedirect, type RedirectOptions } from './next-hop.js';

const followIfAsked = /* @__PURE__ */ intercept<RedirectOptions>((options, next, context) =>
  options.maxRedirects && options.method === 'GET' ? followMarked(options, next, context) : next(options),
);

/** On GET requests with `maxRedirects`, follows the `res.$redirect` that a decorator inside has set. */
export function redirector<Extra>(inner: RequestFunction<Extra>): Hyperquext<Extra & RedirectOptions>;
export function redirector<Extra = object>(
  inner: ParsedRequestFunction<Extra>,
): Hyperquext<Extra & RedirectOptions>;
export function redirector<Extra>(inner: unknown): Hyperquext<Extra & RedirectOptions> {
  return followIfAsked(inner as RequestFunction<Extra>);
}

/** On GET requests with `maxRedirects`, follows 3xx responses. */
export const hyperquextDirect = /* @__PURE__ */ intercept<RedirectOptions>((options, next, context) =>
  options.maxRedirects && options.method === 'GET'
    ? followMarked(options, next, context, markHttpRedirect)
    : next(options),
);
