import { unsupported } from '../../platform/error.js';

export function createCookieJar(): never {
  throw unsupported('a cookie jar');
}

export const adaptJar = createCookieJar;
