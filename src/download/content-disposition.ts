// Finds the file name in Content-Disposition as Chromium does, which is what servers are tried against.
import { decodeExtendedName, decodePlainName } from './name-encodings.js';

/** Up to a semicolon outside quotes. A quote that is never closed runs to the end. */
const PARAMETER = /(?:[^;"]|"(?:[^"\\]|\\.)*"?)+/gs;
const FILE_NAME = /^[ \t]*filename(\*?)[ \t]*=[ \t]*(?![ \t])(.*[^ \t])/is;
/** A `filename*` with raw bytes or a third apostrophe, which Chromium passes over. */
const BADLY_ESCAPED = /[\x80-\uffff]|^(?:[^']*'){3}/;

/** The name is not safe to use yet, and is empty if there is none. */
export function offeredName(header = ''): string {
  let plain = '';
  let lastResort = '';
  for (const [parameter] of header.matchAll(PARAMETER)) {
    const [, star, value] = FILE_NAME.exec(parameter) ?? [];
    if (!value) continue;
    if (!star) plain ||= decodePlainName(unquoted(value));
    else if (BADLY_ESCAPED.test(value)) lastResort ||= decodeExtendedName(value);
    else {
      const extended = decodeExtendedName(value);
      if (extended) return extended;
    }
  }
  return plain || lastResort;
}

function unquoted(value: string): string {
  if (!value.startsWith('"')) return value;
  return value.endsWith('"') ? value.slice(1, -1).replace(/\\(.)/gs, '$1') : value.slice(1);
}
