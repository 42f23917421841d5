import { HyperquextError } from '../platform/error.js';

export interface Integrity {
  /** Such as `sha256`. */
  algorithm: string;
  /** In base64, without padding. Any one may match. */
  digests: string[];
}

/** Subresource Integrity: only the strongest algorithm that is named counts. Undefined if it names none. */
export function parseIntegrity(text: string): Integrity | undefined {
  const entries = [...text.matchAll(/(?:^|\s)(sha(?:256|384|512))-([\w+/-]*)/gi)];
  const algorithm = entries
    .map(([, name]) => name!.toLowerCase())
    .sort()
    .at(-1);
  const digests = entries
    .filter(([, name]) => name!.toLowerCase() === algorithm)
    .map(([, , digest]) => digest!.replaceAll('-', '+').replaceAll('_', '/'));
  return algorithm ? { algorithm, digests } : undefined;
}

export function checkDigest({ algorithm, digests }: Integrity, base64: string): void {
  if (!digests.includes(base64.replace(/=+$/, '')))
    throw new HyperquextError(
      'EINTEGRITY',
      `the body does not match integrity: it is ${algorithm}-${base64}`,
    );
}
