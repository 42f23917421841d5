import { HyperquextError, unsupported } from '../error.js';
import { fetchStreams } from './browser-request.js';
import type { Clock, Implements } from '../interface.js';
import { onceEach } from '../util/once-each.js';
import type { Basequest, TransportOptions } from '../transport/types.js';
import { FetchRequest } from './fetch-request.js';
import { nextTick } from './streams.js';
import { needOfFetch, XhrRequest } from './xhr-request.js';

export type Checked = Implements<typeof import('./index.js')>;

/** It leaves a stream that has ended alone. */
export { iterate as loopOver } from '../bytes/iterate.js';

/** A browser sends its own. */
export function usualHeaders(): undefined {}

export function withoutPlatformRedirects<Options extends TransportOptions>(options: Options): Options {
  return { ...options, stopsAtRedirect: true };
}

export const request: Basequest = (options, onResponse) => {
  const { stopsAtRedirect } = options as { stopsAtRedirect?: boolean };
  if (stopsAtRedirect && options.redirect !== 'error') options = { ...options, redirect: 'manual' };
  const transport = options.transport ?? bestTransport(options);
  if (!/^(fetch|xhr) (omit|same-origin|include)$/.test(`${transport} ${options.credentials ?? 'omit'}`))
    throw new HyperquextError('EINVAL', 'transport or credentials has a value that does not exist');
  if (transport !== 'xhr' && !globalThis.fetch) throw unsupported('fetch');
  return new (transport === 'xhr' ? XhrRequest : FetchRequest)(options, onResponse);
};

function bestTransport(options: TransportOptions & { reportUpload?: boolean }): 'fetch' | 'xhr' {
  if (!globalThis.fetch) return 'xhr';
  const needsFetch = needOfFetch(options) || (options.redirect ?? 'follow') !== 'follow';
  // Only XHR reports how an upload is getting on, and in React Native only XHR streams.
  const wantsXhr = options.reportUpload || !fetchStreams();
  return wantsXhr && !needsFetch && globalThis.XMLHttpRequest ? 'xhr' : 'fetch';
}

export { isLocalUrl, parseUrl } from './url.js';

/** React Native has its own classes for these. */
export function untaggedKind(value: unknown): string | undefined {
  return (['FormData', 'URLSearchParams'] as const).find(
    (name) => globalThis[name] && value instanceof globalThis[name],
  );
}

export function documentUrl(): string | undefined {
  return globalThis.document?.baseURI ?? globalThis.location?.href;
}

export function watchConnection(): void {}

export function hasSentBytes(): boolean {
  return true;
}

export function holdConnection(): void {}

export function releaseConnection(): void {}

export function prepareHead(): void {}

export function describeStream(): undefined {}

export function closeStream(stream: { destroy?(): unknown }): void {
  stream.destroy?.();
}

export const warnOnce = /* @__PURE__ */ onceEach((message) => console.warn(`hyperquext: ${message}`));

export const debugRequested = false;

export function debugLine(line: string): void {
  console.debug(line);
}

export function afterReading(task: () => void): void {
  nextTick(task);
}

export const realClock: Clock = { setTimeout, clearTimeout, performance };

export function webCrypto(): Crypto {
  return crypto;
}

export function expectLongUpload(): void {}

export { createDecoder } from './text.js';

export function explain({ message }: Error): string {
  return message;
}

export function whenContinued(): undefined {}

export function guessEncoding(): string {
  return 'windows-1252';
}
