import type { Decorator } from '../../core/toolkit.js';
import { sharedCookies } from './node.js';
import type { CookieOptions } from './options.js';

/** Sends the cookies in `jar` and stores those that come back. Put it inside `followRedirects`. */
export const cookies: Decorator<CookieOptions> = (inner) => sharedCookies()(inner);
