import { intercept } from '../../core/toolkit.js';
import { isUserAgent } from '../../platform/index.js';
import { followMarked } from './loop.js';
import { markHttpRedirect, type RedirectOptions } from './next-hop.js';

export interface FollowRedirectsOptions extends RedirectOptions {
  /** `false` hands over the redirect itself. Default: true, up to 20. */
  followRedirects?: boolean;
}

/** Follows redirects for every method, as browsers do. */
export const followRedirects = /* @__PURE__ */ intercept<FollowRedirectsOptions>((options, next, context) => {
  const off = options.followRedirects === false;
  // A browser would follow it behind our back.
  if (isUserAgent && (off || options.maxRedirects === 0))
    options = { ...options, redirect: options.redirect === 'error' ? 'error' : 'manual' };
  return off ? next(options) : followMarked(options, next, context, markHttpRedirect);
});
