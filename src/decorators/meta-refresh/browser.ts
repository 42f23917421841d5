import { unsupported } from '../../platform/error.js';
import type { HtmlScan } from './refresh.js';

export async function scanHtml(html: string): Promise<HtmlScan> {
  if (!globalThis.DOMParser) throw unsupported('metaRefresh without DOMParser');
  // Such a document is inert: it runs no script and loads nothing.
  const page = new DOMParser().parseFromString(html, 'text/html');
  return {
    refreshes: Array.from(
      page.querySelectorAll<HTMLMetaElement>('meta[http-equiv=refresh i]'),
      (meta) => meta.content,
    ),
    base: page.querySelector('base[href]')?.getAttribute('href') ?? undefined,
    inBody: page.body.hasChildNodes(),
  };
}
