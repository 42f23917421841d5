import type { Implements } from '../interface.js';
import type { RequestHeaders, TransportOptions } from '../transport/types.js';

export type Checked = Implements<typeof import('./index.js')>;

export { explain } from './explain.js';
export { afterReading, realClock, webCrypto } from './host.js';
export { hasSentBytes, holdConnection, releaseConnection, watchConnection } from './http1/connection.js';
export { closeStream, describeStream, expectLongUpload, prepareHead, whenContinued } from './http1/upload.js';
export { loopOver } from './loop.js';
export { request } from './request.js';
export { createDecoder } from './text/decoders.js';
export { guessEncoding } from './text/guess-encoding.js';
export { debugLine, debugRequested, warnOnce } from './warn.js';

/** Many APIs answer 403 without them. */
export function usualHeaders(product: string): RequestHeaders {
  return { 'User-Agent': product, Accept: '*/*' };
}

/** Node follows none. */
export function withoutPlatformRedirects<Options extends TransportOptions>(options: Options): Options {
  return options;
}

export function documentUrl(): string | undefined {
  return undefined;
}

export function parseUrl(uri: string, base?: string): URL {
  return new URL(uri, base);
}

export const isLocalUrl: (uri: string) => boolean = () => false;

export const untaggedKind: (value: unknown) => string | undefined = () => undefined;
