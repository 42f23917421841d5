import { intercept, type Decorator } from '../../core/toolkit.js';
import { isUserAgent } from '../../platform/index.js';
import { cookieUrl, jarFinder, withBrowserCookies, withCookies, type CookieOptions } from './jar.js';
import { adaptJar } from './node.js';

/** Sends the cookies in `jar` and stores those that come back. Put it inside `followRedirects`. */
export const cookies: Decorator<CookieOptions> = (inner) => sharedCookies()(inner);

/** A `cookies` whose uses all have the same jar. */
export function sharedCookies(): Decorator<CookieOptions> {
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
  });
}
