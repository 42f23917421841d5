// Which stored response belongs to which request, by Vary.
import { getHeader, type ParsedOptions } from '../../core/toolkit.js';
import { unsupported } from '../../platform/error.js';
import { Buffer, webCrypto } from '../../platform/index.js';
import type { ResponseHeaders } from '../../platform/transport/types.js';
import type { StoredHead } from './store.js';

/** Headers that say who is asking. They are never stored, and always have to match. */
export function isCredential(name: string): boolean {
  return /auth|cookie|key|password|secret|session|token/.test(name);
}

export function lowerCaseHeaders({ headers }: ParsedOptions): Record<string, string> {
  return Object.fromEntries(
    Object.keys(headers).map((name) => [name.toLowerCase(), getHeader(headers, name)!]),
  );
}

export async function sha256(text: string): Promise<string> {
  const { subtle } = webCrypto();
  if (!subtle) throw unsupported('hashing outside a secure context');
  return Buffer.from(await subtle.digest('SHA-256', Buffer.from(text))).toString('hex');
}

export function varyNames(headers: ResponseHeaders): string[] {
  return headers.vary?.toLowerCase().match(/[^\s,]+/g) ?? [];
}

/** Equal for two requests if a response with these headers answers both. */
export function selection(headers: ResponseHeaders, requestHeaders: Record<string, string>): string {
  const values = varyNames(headers)
    .filter((name) => !isCredential(name))
    .map((name) => [
      name,
      Object.hasOwn(requestHeaders, name) ? normalised(name, String(requestHeaders[name])) : null,
    ]);
  return JSON.stringify(values);
}

function normalised(name: string, value: string): string {
  const members = value.includes('"') ? [value] : value.split(',').map((member) => member.trim());
  return /^accept-(language|encoding)$/.test(name)
    ? members
        .map((member) => member.toLowerCase())
        .sort()
        .join()
    : members.join();
}

export function matches({ headers, requestHeaders }: StoredHead, asked: Record<string, string>): boolean {
  return (
    !varyNames(headers).includes('*') && selection(headers, requestHeaders) === selection(headers, asked)
  );
}
