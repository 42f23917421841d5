import { intercept } from '../core/intercept.js';
import type { Decorator, RequestFunction } from '../core/types.js';
import {
  cookieUrl,
  jarFinder,
  adaptJar,
  withBrowserCookies,
  withCookies,
  type CookieOptions,
} from '../decorquest/cookie-jar.js';
import { isUserAgent } from '../platform/index.js';

/** Sends the cookies in `jar` and stores those that come back. Put it inside `followRedirects`. */
export const cookies: Decorator<CookieOptions> = <Extra>(inner: RequestFunction<Extra>) => {
  const findJar = jarFinder();
  return intercept<CookieOptions>((options, next) => {
    if (!options.jar) return next(options);
    if (isUserAgent) return next(withBrowserCookies(options));
    const jar = adaptJar(findJar(options.jar));
    const url = cookieUrl(options);
    return Promise.resolve(jar.read(url)).then(async (stored) => {
      // Without `jar`, the stages further in know that the Cookie header is all there is.
      const response = await next({ ...withCookies(options, stored), jar: undefined });
      for (const cookie of response.headers['set-cookie'] ?? []) await jar.store(cookie, url);
      return response;
    });
  })(inner);
};
