// Which stored response belongs to which request, by Vary.
import type { ResponseHeaders } from '../../../platform/transport/types.js';
import type { StoredHead } from './stored-head.js';

/** Whether a request header may hold a secret. Such a header is never stored, and always has to match. */
export function isCredential(name: string): boolean {
  return /auth|cookie|key|password|secret|session|token/.test(name);
}

export function varyNames(headers: ResponseHeaders): string[] {
  return headers.vary?.toLowerCase().match(/[^\s,]+/g) ?? [];
}

/** Equal for two requests if a response with these headers answers both. */
export function varyKey(headers: ResponseHeaders, requestHeaders: Record<string, string>): string {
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

export function matchesVary({ headers, requestHeaders }: StoredHead, asked: Record<string, string>): boolean {
  return !varyNames(headers).includes('*') && varyKey(headers, requestHeaders) === varyKey(headers, asked);
}
