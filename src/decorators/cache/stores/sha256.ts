import { unsupported } from '../../../platform/error.js';
import { Buffer, webCrypto } from '../../../platform/index.js';

/** A browser offers hashing only to pages in a secure context. */
export function canHash(): boolean {
  return Boolean(webCrypto().subtle);
}

export async function sha256(text: string): Promise<string> {
  if (!canHash()) throw unsupported('hashing outside a secure context');
  return Buffer.from(await webCrypto().subtle.digest('SHA-256', Buffer.from(text))).toString('hex');
}
