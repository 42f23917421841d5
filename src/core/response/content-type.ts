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
  const lines = rawHeaders.filter(
    (_, at) => at % 2 && rawHeaders[at - 1]!.length === 12 && /^content-type$/i.test(rawHeaders[at - 1]!),
  );
  return lines[0] === shown ? lines.join(', ') : shown;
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
