import { unsupported } from '../error.js';
import type { ContentDecoder, Decoder, HtmlScan, Implements } from '../interface.js';
import type { Basequest } from '../types.js';
import { FetchRequest } from './fetch-request.js';
import { XhrRequest } from './xhr-request.js';

export type Checked = Implements<typeof import('./index.js')>;

export const isUserAgent = true;

export const request: Basequest = (options, onResponse) => {
  // Only XHR reports how an upload is getting on.
  const wantsXhr = (options as { reportUpload?: boolean }).reportUpload && !options.streamUpload;
  const usual = !globalThis.fetch || (wantsXhr && globalThis.XMLHttpRequest) ? 'xhr' : 'fetch';
  return new ((options.transport ?? usual) === 'xhr' ? XhrRequest : FetchRequest)(options, onResponse);
};

export function documentUrl(): string | undefined {
  return globalThis.document?.baseURI ?? globalThis.location?.href;
}

export function watchConnection(): void {}

export function hasSentBytes(): boolean {
  return true;
}

export function prepareHead(): void {}

export function describeStream(): undefined {}

export function givenAgent(): undefined {}

export function isProxyAgent(): boolean {
  return false;
}

export function warnOnce(): void {}

export function afterReading(task: () => void): void {
  queueMicrotask(task);
}

export function expectLongUpload(): void {}

export function createDecoder(label: string, fatal: boolean): Decoder {
  return new TextDecoder(label, { fatal });
}

export function contentDecoders(): Map<string, ContentDecoder> {
  return new Map();
}

export function createCookieJar(): never {
  throw unsupported('a cookie jar');
}

export function fileStore(): never {
  throw unsupported('a file cache');
}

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

export function environmentVariable(): undefined {
  return undefined;
}

export function sendThroughProxy(): never {
  throw unsupported('proxy');
}
