import path from 'node:path';
import type { HyperquextResponse } from '../core/toolkit.js';
import { decodeUserinfo } from '../platform/transport/userinfo.js';
import { offeredName } from './content-disposition.js';

/** In bytes. It leaves room for a number within the 255 that file systems allow. */
const MAX_LENGTH = 240;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³])\s*(\.|$)/i;

/** A name from Content-Disposition or the URL that is safe on Linux and Windows, and is not hidden. */
export function fileNameOf({ headers, rawHeaders, url }: HyperquextResponse): string {
  const last = new URL(url).pathname.split('/').at(-1)!;
  // Node joins repeated lines with a comma, which could also be part of a name.
  const joined = headers['content-disposition'];
  const line = rawHeaders.find((_, at) => /^content-disposition$/i.test(rawHeaders[at - 1] ?? ''));
  return (
    [offeredName(line && joined?.startsWith(line) ? line : joined), decodeUserinfo(last)]
      .map(safeName)
      .find(Boolean) ?? 'download'
  );
}

function safeName(offered: string): string {
  const name = trimmed(
    offered
      .split(/[/\\]/)
      .at(-1)!
      .replace(/[\p{Cc}\p{Cs}\p{Cf}<>:"|?*]/gu, '_'),
  );
  const extension = path.extname(name).length <= 16 ? path.extname(name) : '';
  const stem = [...name.slice(0, name.length - extension.length)].slice(0, MAX_LENGTH);
  while (Buffer.byteLength(stem.join('') + extension) > MAX_LENGTH) stem.pop();
  const short = trimmed(stem.join('') + extension);
  return RESERVED_ON_WINDOWS.test(short) ? `_${short}` : short;
}

function trimmed(name: string): string {
  return name.replace(/^[.\s]+|(?<![.\s])[.\s]+$/g, '');
}

export function numbered(name: string, number: number): string {
  return number ? name.replace(/((\.tar)?\.[^.]{1,15})?$/, (extension) => ` (${number})${extension}`) : name;
}
