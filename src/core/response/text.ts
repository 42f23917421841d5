import { HyperquextError } from '../../platform/error.js';
import { createDecoder, guessEncoding } from '../../platform/index.js';
import { toBytes } from '../chunks.js';
import type { HyperquextResponse } from '../types.js';
import { contentTypeOf, parseMimeType } from './content-type.js';
import { metaCharsets } from './meta-charsets.js';

/** How far into a page its own declaration is looked for. */
export const DECLARATION_WINDOW = 16 * 1024;

/** How many bytes of an undeclared page, from the first that is not ASCII, settle that it is UTF-8. */
export const QUICK_EVIDENCE = 1024;
/** How many bytes are examined to guess the encoding when those first bytes are not valid UTF-8. */
export const FULL_EVIDENCE = 1024 * 1024;

export interface TextRules {
  charset?: string | undefined;
  /** Default: only in HTML. */
  replaceInvalid?: boolean | undefined;
}

export interface Sniffed {
  /** Undefined if nothing declares one. */
  encoding: string | undefined;
  html: boolean;
}

function encodingOf(label: string | undefined): string | undefined {
  try {
    return label ? createDecoder(label, false).encoding : undefined;
  } catch {
    // As in a browser, a label that means nothing is passed over.
    return undefined;
  }
}

export function declaredEncoding(contentType: string): string | undefined {
  return encodingOf(parseMimeType(contentType).charset);
}

function undecodable(reason: string, otherCure = ''): HyperquextError {
  return new HyperquextError('EDECODE', `${reason}; name its encoding with the charset option${otherCure}`);
}

function encodingOfByteOrderMark(start: string): string | undefined {
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (start.startsWith('\xfe\xff')) return 'utf-16be';
  return start.startsWith('\xff\xfe') ? 'utf-16le' : undefined;
}

/** Finds the encoding from the option, a byte order mark, the Content-Type or the text itself. */
export function sniff(bytes: Uint8Array, contentType = '', charset?: string): Sniffed {
  const head = (size: number): string => toBytes(bytes).toString('latin1', 0, size);
  const mark = head(4);
  const marked = encodingOfByteOrderMark(mark);
  // The label utf-16 leaves the byte order to the mark.
  const chosen = /^utf-16$/i.test(charset!) && marked ? marked : encodingOf(charset);
  if (charset && !chosen) throw new HyperquextError('EDECODE', `the charset ${charset} is unknown`);
  if (!chosen && (mark === '\xff\xfe\0\0' || mark === '\0\0\xfe\xff')) {
    throw new HyperquextError('EDECODE', 'the text is UTF-32, which the Encoding Standard lacks');
  }
  const type = parseMimeType(contentType);
  const encoding = chosen ?? marked ?? encodingOf(type.charset);
  let html = type.essence === 'text/html';
  if (encoding) return { encoding, html };
  if (/^([^\0]\0){2}|^(\0[^\0]){2}/.test(mark))
    throw undecodable('the text looks like UTF-16 without a byte order mark');
  if (!/^[\s<]/.test(mark) && !html) return { encoding, html };

  const start = head(DECLARATION_WINDOW);
  html ||= !type.essence && /^\s*<(!doctype html|html|head|meta)/i.test(start);
  const inXml = encodingOf(/^<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)/.exec(start)?.[1]);
  const inText = (html ? metaEncoding(start) : undefined) ?? inXml;
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return { encoding: inText?.startsWith('utf-16') ? 'utf-8' : inText, html };
}

function metaEncoding(start: string): string | undefined {
  for (const label of metaCharsets(start)) {
    const encoding = encodingOf(label);
    if (encoding) return encoding === 'x-user-defined' ? 'windows-1252' : encoding;
  }
  return undefined;
}

/** The start of the bytes as text, without a character that they leave unfinished. Undefined if they are not valid. */
export function decodeStart(bytes: Uint8Array, encoding = 'utf-8', end?: number): string | undefined {
  try {
    return createDecoder(encoding, true).decode(bytes.subarray(0, end), { stream: true });
  } catch {
    return undefined;
  }
}

/** `evidence` starts at the page's first byte that is not ASCII. */
export function pageEncoding(evidence: Uint8Array): string {
  const isShort = evidence.length < QUICK_EVIDENCE;
  if (!isShort && decodeStart(evidence, 'utf-8', QUICK_EVIDENCE) !== undefined) return 'utf-8';
  const sample = evidence.subarray(0, FULL_EVIDENCE);
  const characters = createDecoder('utf-8', false)
    .decode(sample)
    .replace(/[ -~\s]+/g, '');
  // Text in another encoding is seldom valid UTF-8, so it is UTF-8 if at least half of these characters
  // decode.
  return characters.replaceAll('\ufffd', '').length * 2 >= characters.length
    ? 'utf-8'
    : guessEncoding(sample);
}

/** Where the first invalid sequence starts. */
export function firstInvalid(bytes: Uint8Array, encoding: string | undefined): number {
  let valid = 0;
  for (let step = 2 ** Math.floor(Math.log2(bytes.length + 1)); step >= 1; step /= 2) {
    if (valid + step <= bytes.length && decodeStart(bytes, encoding, valid + step) !== undefined)
      valid += step;
  }
  const text = decodeStart(bytes, encoding, valid);
  // The decoder complains only when it has seen the whole sequence.
  for (let back = 0; back < 3 && valid && decodeStart(bytes, encoding, valid - 1) === text; back++) valid--;
  return valid;
}

export function notValidIn(
  encoding: string | undefined,
  offset: number,
  place = 'the text',
): HyperquextError {
  const fault = encoding ? `is not valid ${encoding}` : 'declares no encoding and is not UTF-8';
  return Object.assign(undecodable(`${place} ${fault}, at byte ${offset}`, ', or set replaceInvalid'), {
    offset,
  });
}

/** Decodes a whole body. Unless the rules say otherwise, it throws rather than lose a character of data. */
export function decodeText(
  bytes: Uint8Array,
  contentType: string,
  { charset, replaceInvalid }: TextRules,
): string {
  const { encoding, html } = sniff(bytes, contentType, charset);
  const replaces = replaceInvalid ?? html;
  const isUndeclaredPage = html && replaces && !encoding;
  try {
    return createDecoder(encoding ?? 'utf-8', !replaces || isUndeclaredPage).decode(bytes);
  } catch {
    if (!isUndeclaredPage) throw notValidIn(encoding, firstInvalid(bytes, encoding));
    const evidence = bytes.subarray(bytes.findIndex((byte) => byte > 0x7f));
    return createDecoder(pageEncoding(evidence), false).decode(bytes);
  }
}

/** The same, with U+FFFD for whatever cannot be decoded. */
export function decodeTextLeniently(
  bytes: Uint8Array,
  response: HyperquextResponse,
  charset?: string,
): string {
  try {
    return decodeText(bytes, contentTypeOf(response), { charset, replaceInvalid: true });
  } catch {
    return createDecoder('utf-8', false).decode(bytes);
  }
}

/** The rules for JSON: invalid bytes are an error by default, even if it is served as HTML. */
export function asData({ charset, replaceInvalid = false }: TextRules): TextRules {
  return { charset, replaceInvalid };
}
