import type { BodySource } from '../core/toolkit.js';
import { fetchSetting, type FetchInput, type FetchOptions } from './arguments.js';

const BROWSER_SETTINGS = [
  'cache',
  'credentials',
  'mode',
  'referrer',
  'referrerPolicy',
  'keepalive',
  'priority',
] as const;

/** Passes on the settings that only the browser's own fetch can honour. */
export function applyRuntimeSettings(options: FetchOptions, input: FetchInput, init: RequestInit): void {
  // A page may not set these headers, and the browser's fetch drops them too.
  delete options.headers.cookie;
  delete options.headers.host;
  const settings = BROWSER_SETTINGS.map((name) => [name, fetchSetting(name as 'mode', input, init)] as const);
  options.fetchInit = Object.fromEntries(settings.filter(([, value]) => value !== undefined));
}

/** A browser does not show a redirect to the page, so the transport fails when asked to stop at one. */
export function isHiddenRedirect(error: unknown): boolean {
  return /stopping at a redirect/.test(String(error));
}

export function bodyOfRequest(request: Request): Promise<BodySource> {
  return request.blob();
}
