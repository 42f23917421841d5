import type { HtmlScan } from './refresh.js';

const HEAD_TAGS = /^(html|head|base|link|meta|noscript|script|style|template|title)$/;
// What stands inside these is not a part of the page. The parser knows of script, style, title and textarea.
const INERT_TAGS = /^(template|iframe|noembed|noframes|plaintext)$/;

export async function scanHtml(html: string): Promise<HtmlScan> {
  const { Parser } = await import('htmlparser2');
  const scan: HtmlScan = { refreshes: [], inBody: false };
  let inert = 0;
  // `end` is not called, because it would accept a tag that is cut off at the end of the scanned text.
  new Parser({
    onopentag(name, attributes) {
      if (inert === 0) {
        scan.inBody ||= !HEAD_TAGS.test(name);
        if (name === 'base' && !scan.refreshes.length) scan.base ??= attributes.href;
        if (name === 'meta' && attributes['http-equiv']?.toLowerCase() === 'refresh')
          scan.refreshes.push(attributes.content ?? '');
      }
      if (INERT_TAGS.test(name)) inert++;
    },
    onclosetag(name) {
      if (INERT_TAGS.test(name)) inert--;
    },
  }).write(html);
  return scan;
}
