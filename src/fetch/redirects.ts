import { intercept } from '../core/toolkit.js';
import { markHttpRedirect } from '../decorators/redirects/next-hop.js';

/** Goes just inside `followRedirects`, and marks a response for it where the rules of fetch are not its own. */
export const fetchRedirects = /* @__PURE__ */ intercept(async (options, next) => {
  const response = await next(options);
  const { statusCode } = response;
  // A mark that is false is neither replaced nor followed.
  if (statusCode === 300) return Object.assign(response, { $redirect: false });
  // A request whose method stays keeps all its headers, as it does across a 302.
  if (statusCode === 303 && /^(GET|HEAD)$/.test(options.method)) {
    const { $redirect } = markHttpRedirect(response);
    if ($redirect) response.$redirect = { ...$redirect, statusCode: 302 };
  }
  return response;
});
