import type { CacheStore } from '../cache-store.js';
import type { Implements, ToughCookieJar } from '../interface.js';
import { load } from './load.js';

export type Checked = Implements<typeof import('./index.js')>;

export { afterReading } from './batch.js';
export { hasSentBytes, watchConnection } from './connection.js';
export { describeStream, expectLongUpload, prepareHead } from './upload.js';
export { warnOnce } from './warn.js';
export { contentDecoders } from './content-decoders.js';
export { scanHtml } from './html.js';
export { sendThroughProxy } from './proxy.js';
export { givenAgent, isProxyAgent, request } from './request.js';
export { createDecoder } from './text-decoder.js';

export const isUserAgent: boolean = false;

export function documentUrl(): string | undefined {
  return undefined;
}

export function environmentVariable(name: string): string | undefined {
  return process.env[name];
}

export function fileStore(folder: string | undefined, capacity: number): CacheStore {
  const store = import('./file-store.js').then(({ FileStore }) => new FileStore(folder, capacity));
  return {
    find: async (url) => (await store).find(url),
    save: async (url, head, body) => (await store).save(url, head, body),
    invalidate: async (url) => (await store).invalidate(url),
  };
}

export function createCookieJar(): ToughCookieJar {
  return new (load('tough-cookie').CookieJar)() as unknown as ToughCookieJar;
}
