import { isUserAgent } from '../../platform/index.js';
import type { HyperquextResponse } from '../types.js';

export interface MimeType {
  /** Such as `text/html`, in lower case. Empty if there is none. */
  essence: string;
  charset?: string | undefined;
}

/** Every Content-Type line of a response, of which Node's `headers` has only the first. */
export function contentTypeOf({ headers, rawHeaders = [] }: Partial<HyperquextResponse>): string {
  const shown = headers?.['content-type'] ?? '';
  if (isUserAgent) return shown;
  let all: string | undefined;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at]!.length !== 12 || rawHeaders[at]!.toLowerCase() !== 'content-type') continue;
    const line = rawHeaders[at + 1]!;
    // A decorator has put another in its place.
    if (all === undefined && line !== shown) break;
    all = all === undefined ? line : `${all}, ${line}`;
  }
  return all ?? shown;
}

let last: [header: string, type: MimeType] | undefined;

/** The Fetch standard's "extract a MIME type": the last one counts, and keeps the charset of an equal one. */
export function parseMimeType(header: string): MimeType {
  // Responses mostly have the type that the last one had.
  if (last?.[0] === header) return last[1];
  let found: MimeType = { essence: '' };
  for (const [value] of header.matchAll(/(?:"(?:\\.|[^"\\])*"?|[^,"])+/g)) {
    const essence = /^\s*([^\s;/]+\/[^\s;]+)/.exec(value)?.[1]!.toLowerCase();
    // What is quoted in another parameter is skipped.
    const charsets = [...value.matchAll(/(?:^|[;\s])charset\s*=\s*["']?([^\s"';]+)|"(?:\\.|[^"\\])*"?/gi)];
    const charset = charsets.find((match) => match[1])?.[1];
    if (!essence) found.charset ??= charset;
    else if (essence !== '*/*')
      found = { essence, charset: charset ?? (essence === found.essence ? found.charset : undefined) };
  }
  last = [header, found];
  return found;
}
