// The only jar is the browser's. `jar: true` asks it to send its cookies to other origins too.
import { intercept, type Decorator } from '../../core/toolkit.js';
import type { Basequest } from '../../platform/transport/types.js';
import { wireSourceOf, withWireSource } from '../../platform/transport/wire-source.js';
import type { CookieOptions } from './options.js';

function withBrowserCookies<Options extends CookieOptions>(options: Options): Options {
  return options.jar === true ? { ...options, withCredentials: true } : options;
}

export function jarFinder(): <Option>(option: Option) => Option {
  return (option) => option;
}

export function sharedCookies(): Decorator<CookieOptions> {
  return intercept<CookieOptions>((options, next) => next(withBrowserCookies(options)));
}

export function cookiequest(request: Basequest): Basequest<CookieOptions> {
  return withWireSource(
    (options, onResponse) => request(withBrowserCookies(options), onResponse),
    wireSourceOf(request),
  );
}
