import { asError } from '../core/toolkit.js';
import {
  cookieUrl,
  jarFinder,
  withBrowserCookies,
  withCookies,
  type CookieOptions,
} from '../decorators/cookies/jar.js';
import { adaptJar } from '../decorators/cookies/node.js';
import { isUserAgent } from '../platform/index.js';
import { wireSourceOf, withWireSource } from '../platform/transport/wire-source.js';
import type { Basequest, IncomingMessage } from '../platform/transport/types.js';

/** Sends the cookies in `jar` and stores those that come back. The jar's store must be synchronous. */
export function cookiequest<Extra>(request: Basequest<Extra>): Basequest<Extra & CookieOptions> {
  const findJar = jarFinder();
  return withWireSource((options, onResponse) => {
    if (!options.jar) return request(options, onResponse);
    if (isUserAgent) return request(withBrowserCookies(options), onResponse);
    const jar = adaptJar(findJar(options.jar));
    const url = cookieUrl(options);
    const sent = request(withCookies(options, jar.read(url, true) as string), onResponse);
    return sent.prependOnceListener('response', ({ headers }: IncomingMessage) => {
      try {
        for (const cookie of headers['set-cookie'] ?? []) jar.store(cookie, url, true);
      } catch (error) {
        sent.emit('error', asError(error));
      }
    });
  }, wireSourceOf(request));
}
