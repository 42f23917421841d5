import { intercept } from '../../core/toolkit.js';
import { withoutPlatformRedirects } from '../../platform/index.js';
import { followMarked } from './loop.js';
import { markHttpRedirect, type RedirectOptions } from './next-hop.js';

export interface FollowRedirectsOptions extends RedirectOptions {
  /** `false` hands over the redirect itself. Default: true, up to 20. */
  followRedirects?: boolean;
}

/** Follows redirects for every method, as browsers do. */
export const followRedirects = /* @__PURE__ */ intercept<FollowRedirectsOptions>((options, next, context) => {
  const isOff = options.followRedirects === false;
  const asked = isOff || options.maxRedirects === 0 ? withoutPlatformRedirects(options) : options;
  return isOff ? next(asked) : followMarked(asked, next, context, markHttpRedirect);
});
