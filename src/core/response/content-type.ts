import type { HyperquextResponse } from '../types.js';

export interface MimeType {
  /** Such as `text/html`, in lower case. Empty if there is none. */
  essence: string;
  charset?: string | undefined;
}

/** Every Content-Type line of a response, of which Node's `headers` has only the first. */
export function contentTypeOf({ headers, rawHeaders = [] }: Partial<HyperquextResponse>): string {
  const shown = headers?.['content-type'] ?? '';
  let all: string | undefined;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at]!.toLowerCase() !== 'content-type') continue;
    const line = rawHeaders[at + 1]!;
    // A decorator has replaced the header, so the raw lines no longer count.
    if (all === undefined && line !== shown) break;
    all = all === undefined ? line : `${all}, ${line}`;
  }
  return all ?? shown;
}

/** The Fetch standard's "extract a MIME type": the last one counts, and keeps the charset of an equal one. */
export function parseMimeType(header: string): MimeType {
  let found: MimeType = { essence: '' };
  for (const value of header.match(/(?:"(?:\\.|[^"\\])*"?|[^,"])+/g) ?? []) {
    const essence = /^\s*([^\s;/]+\/[^\s;]+)/.exec(value)?.[1]!.toLowerCase();
    const charset = charsetIn(value);
    if (!essence) found.charset ??= charset;
    else if (essence !== '*/*')
      found = { essence, charset: charset ?? (essence === found.essence ? found.charset : undefined) };
  }
  return found;
}

/** Quoted text is passed over whole, so that a "charset=" inside another parameter does not count. */
function charsetIn(value: string): string | undefined {
  return /^(?:"(?:\\.|[^"\\])*"|[^"])*?(?<![^;\s])charset\s*=\s*["']?([^\s"';]+)/i.exec(value)?.[1];
}
