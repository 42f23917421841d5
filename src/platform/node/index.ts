import type { Implements, ToughCookieJar } from '../interface.js';
import { load } from './load.js';

export type Checked = Implements<typeof import('./index.js')>;

export { expectLongUpload, watchConnection } from './connection.js';
export { contentDecoders } from './content-decoders.js';
export { sendThroughProxy } from './proxy.js';
export { request } from './request.js';
export { createDecoder } from './text-decoder.js';

export const isUserAgent: boolean = false;

export function documentUrl(): string | undefined {
  return undefined;
}

export function environmentVariable(name: string): string | undefined {
  return process.env[name];
}

export function createCookieJar(): ToughCookieJar {
  return new (load('tough-cookie').CookieJar)();
}
