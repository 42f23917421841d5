import { intercept } from '../core/intercept.js';
import type { ParsedRequestFunction } from '../core/devcorators.js';
import type { Hyperquext, RequestFunction } from '../core/types.js';
import { followMarked, markHttpRedirect, type RedirectOptions } from './redirect-loop.js';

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
