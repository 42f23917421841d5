import { HyperquextError } from '../../platform/error.js';
import { createDecoder } from '../../platform/index.js';
import { toBytes } from '../chunks.js';

/** How far into a page its own declaration is looked for. */
export const DECLARATION_WINDOW = 16 * 1024;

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

export function declaredEncoding(contentType: string | undefined): string | undefined {
  return encodingOf(contentType && /(?:^|[;\s])charset\s*=\s*["']?([^\s"';,]+)/i.exec(contentType)?.[1]);
}

export function undecodable(reason: string): HyperquextError {
  return new HyperquextError('EDECODE', `${reason}; name its encoding with the charset option`);
}

/** Finds the encoding from the option, a byte order mark, the Content-Type or the text itself. */
export function sniff(bytes: Uint8Array, contentType = '', charset?: string): Sniffed {
  const head = (size: number): string => toBytes(bytes).toString('latin1', 0, size);
  const mark = head(4);
  const marked = mark.startsWith('\xef\xbb\xbf')
    ? 'utf-8'
    : mark.startsWith('\xfe\xff')
      ? 'utf-16be'
      : mark.startsWith('\xff\xfe')
        ? 'utf-16le'
        : undefined;
  // The label utf-16 leaves the byte order to the mark.
  const chosen = /^utf-16$/i.test(charset!) && marked ? marked : encodingOf(charset);
  if (charset && !chosen) throw new HyperquextError('EDECODE', `the charset ${charset} is unknown`);
  if (!chosen && (mark === '\xff\xfe\0\0' || mark === '\0\0\xfe\xff')) {
    throw new HyperquextError('EDECODE', 'the text is UTF-32, which the Encoding Standard lacks');
  }
  const encoding = chosen ?? marked ?? declaredEncoding(contentType);
  if (encoding) return { encoding, html: false };
  if (/^([^\0]\0){2}|^(\0[^\0]){2}/.test(mark))
    throw undecodable('the text looks like UTF-16 without a byte order mark');
  if (!/^[\s<]/.test(mark) && !/html/i.test(contentType)) return { encoding, html: false };

  const start = head(DECLARATION_WINDOW);
  const html =
    /html/i.test(contentType) || (!contentType && /^\s*<(!doctype html|html|head|meta)/i.test(start));
  const inXml = encodingOf(/^<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)/.exec(start)?.[1]);
  const inText = (html ? metaEncoding(start) : undefined) ?? inXml;
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return { encoding: inText?.startsWith('utf-16') ? 'utf-8' : inText, html };
}

function metaEncoding(start: string): string | undefined {
  for (const [, , attributes] of start.matchAll(
    /<!--.*?(?:-->|$)|<(script)\b.*?(?:<\/script|$)|<meta[\s/]([^>]*)/gis,
  )) {
    const values: Record<string, string | undefined> = {};
    for (const [, name, value] of attributes?.matchAll(/([^\s=/]+)(?:\s*=\s*("[^"]*"?|'[^']*'?|\S*))?/g) ??
      []) {
      values[name!.toLowerCase()] ??= value?.replace(/^["']|["'/]$/g, '');
    }
    const pragma = /^content-type$/i.test(values['http-equiv']!) ? values.content : undefined;
    const encoding = encodingOf(values.charset) ?? declaredEncoding(pragma);
    if (encoding) return encoding;
  }
  return undefined;
}

export function notValidIn(encoding: string | undefined): HyperquextError {
  return undecodable(
    encoding ? `the text is not valid ${encoding}` : 'the text declares no encoding and is not UTF-8',
  );
}

/** Decodes a whole body, and throws rather than lose a character. */
export function decodeText(bytes: Uint8Array, contentType: string | undefined, charset?: string): string {
  const { encoding, html } = sniff(bytes, contentType, charset);
  try {
    return createDecoder(encoding ?? 'utf-8', true).decode(bytes);
  } catch {
    if (html && !encoding) return createDecoder('windows-1252', false).decode(bytes);
    throw notValidIn(encoding);
  }
}

/** The same, with U+FFFD for what cannot be decoded. */
export function decodeTextLeniently(
  bytes: Uint8Array,
  contentType: string | undefined,
  charset?: string,
): string {
  let encoding;
  try {
    ({ encoding } = sniff(bytes, contentType, charset));
    return decodeText(bytes, contentType, charset);
  } catch {
    return createDecoder(encoding ?? 'utf-8', false).decode(bytes);
  }
}
