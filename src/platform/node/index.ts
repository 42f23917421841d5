import type { Implements } from '../interface.js';

export type Checked = Implements<typeof import('./index.js')>;

export { afterReading, realClock, webCrypto } from './host.js';
export { hasSentBytes, releaseConnection, watchConnection } from './http1/connection.js';
export { describeStream, expectLongUpload, prepareHead } from './http1/upload.js';
export { debugLine, debugRequested, warnOnce } from './warn.js';
export { request } from './http1/request.js';
export { createDecoder } from './text/decoders.js';

export const isUserAgent: boolean = false;

export function documentUrl(): string | undefined {
  return undefined;
}
export { explain } from './explain.js';
export { guessEncoding } from './text/guess-encoding.js';
export { whenContinued } from './http1/upload.js';
