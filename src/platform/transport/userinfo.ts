import { Buffer } from '../streams.js';

/** Percent-decodes once. A stray `%` stays as it is. */
export function decodeUserinfo(part: string): string {
  return part.replace(/(%[\da-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return Buffer.from(run.replaceAll('%', ''), 'hex').toString('latin1');
    }
  });
}

/** A URL's `user:password`, decoded. */
export function credentialsOf({
  username,
  password,
}: Pick<URL, 'username' | 'password'>): string | undefined {
  return username || password ? decodeUserinfo(`${username}:${password}`) : undefined;
}
