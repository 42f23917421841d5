// Each body depends on who asked for what, so bytes that were meant for another call cannot pass.
import { createHash } from 'node:crypto';
import { pattern } from '../support/pattern.js';

export const hashOf = (data, algorithm = 'sha1') => createHash(algorithm).update(data).digest('hex');

export const pathOf = (call) => (call.shared ? '/shared' : `/own/${call.id}`);

export const uploadOf = (call) => Buffer.from(pattern(call.upload ? call.upload.size : 0, call.id * 1001));

export function bodyFor({ origin, user, path, upload, size }) {
  const stamp = hashOf(`${origin} ${user} ${path} ${hashOf(upload)}`);
  const body = Buffer.from(pattern(size, parseInt(stamp.slice(0, 6), 16)));
  body.write(stamp);
  return body;
}
