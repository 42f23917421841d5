export type { CookieOptions } from '../decorquest/cookie-jar.js';
export { cookies } from './cookies.js';
export { decompress, type DecompressOptions } from './decompress.js';
export { followRedirects, type FollowRedirectsOptions } from './follow-redirects.js';
export { httpErrors, type HttpErrorsOptions } from './http-errors.js';
export type { RedirectOptions } from './redirect-loop.js';
export { hyperquextDirect } from './redirector.js';
export { retry, type RetryOptions } from './retry.js';
