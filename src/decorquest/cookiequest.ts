import { asError } from '../core/errors.js';
import { isUserAgent } from '../platform/index.js';
import type { Basequest, IncomingMessage } from '../platform/types.js';
import {
  cookieUrl,
  jarFinder,
  storeCookiesNow,
  withBrowserCookies,
  withCookies,
  type CookieOptions,
} from './cookie-jar.js';

/** Sends the cookies in `jar` and stores those that come back. The jar's store must be synchronous. */
export function cookiequest<Extra>(request: Basequest<Extra>): Basequest<Extra & CookieOptions> {
  const findJar = jarFinder();
  return (options, onResponse) => {
    if (!options.jar) return request(options, onResponse);
    if (isUserAgent) return request(withBrowserCookies(options), onResponse);
    const jar = findJar(options.jar);
    const url = cookieUrl(options);
    const sent = request(withCookies(options, jar.getCookieStringSync(url)), onResponse);
    return sent.prependOnceListener('response', ({ headers }: IncomingMessage) => {
      try {
        storeCookiesNow(jar, headers['set-cookie'], url);
      } catch (error) {
        sent.emit('error', asError(error));
      }
    });
  };
}
