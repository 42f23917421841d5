import type { Implements } from '../interface.js';

export type Checked = Implements<typeof import('./index.js')>;

export { afterReading, realClock, webCrypto } from './host.js';
export { hasSentBytes, releaseConnection, watchConnection } from './connection.js';
export { describeStream, expectLongUpload, prepareHead } from './upload.js';
export { debugLine, debugRequested, warnOnce } from './warn.js';
export { request } from './request.js';
export { createDecoder } from './text-decoder.js';

export const isUserAgent: boolean = false;

export function documentUrl(): string | undefined {
  return undefined;
}
export { explain } from './explain.js';
export { guessEncoding } from './guess-encoding.js';
export { whenContinued } from './upload.js';
