// The ways in which servers encode a file name. A header's text has one character for each byte.
import { createDecoder } from '../platform/node/text/decoders.js';

/** RFC 8187: a charset, a language and percent-escaped bytes. */
const EXTENDED = /^([^'"]+)'[^'"]*'([^"]+)$/;
/** RFC 2047: a charset, B or Q, and the bytes in that encoding. */
const ENCODED_WORD = /^=\?([^?]+)\?([bq])\?([^?]*)(.*)/i;
const BASE64 = /^(?:[a-z\d+/]{4})*(?:[a-z\d+/]{2}==|[a-z\d+/]{3}=)?$/i;
const NOT_ASCII = /[\x80-\uffff]/;

/** The value of `filename*`. Empty if it cannot be read. */
export function decodeExtendedName(value: string): string {
  const [, charset, escaped] = EXTENDED.exec(value) ?? [];
  if (!charset || !escaped) return '';
  return decoded(unescaped(escaped, /%([\da-f]{2})/gi), charset)?.normalize() ?? '';
}

/** The value of `filename`, in which each word may have an encoding of its own. Empty if it cannot be read. */
export function decodePlainName(value: string): string {
  let name = '';
  for (const word of value.split(/[ \t]/)) {
    const parts = NOT_ASCII.test(word) ? null : ENCODED_WORD.exec(word);
    const text = parts ? decodeEncodedWord(parts) : decodeBareWord(word);
    if (text === undefined) return '';
    // The space after an encoded word only ends it.
    name += parts ? text : `${text} `;
  }
  return name.trim();
}

function decodeEncodedWord([, charset = '', kind = '', text = '', end]: string[]): string | undefined {
  if (end !== '?=') return undefined;
  if (kind.toUpperCase() === 'B')
    return BASE64.test(text) ? decoded(Buffer.from(text, 'base64'), charset) : undefined;
  if (/=(?![\da-f]{2})/i.test(text)) return undefined;
  return decoded(unescaped(text.replaceAll('_', ' '), /=([\da-f]{2})/gi), charset);
}

function decodeBareWord(word: string): string {
  if (!NOT_ASCII.test(word)) return decoded(unescaped(word, /%([\da-f]{2})/gi), 'utf-8') ?? word;
  // A response that a decorator has made may hold text in place of bytes.
  if (/[\u0100-\uffff]/.test(word)) return word;
  const bytes = Buffer.from(word, 'latin1');
  return decoded(bytes, 'utf-8') ?? decoded(bytes, 'windows-1252') ?? word;
}

function unescaped(text: string, escape: RegExp): Buffer {
  return Buffer.from(
    text.replace(escape, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  );
}

/** Undefined if the charset is unknown, or the bytes are not valid in it. */
function decoded(bytes: Buffer, charset: string): string | undefined {
  try {
    return createDecoder(charset, true).decode(bytes);
  } catch {
    return undefined;
  }
}
