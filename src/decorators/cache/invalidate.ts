// RFC 9111, section 4.4: a request that may change a resource removes what is stored for it.
import { parseLocation, type HyperquextResponse, type ParsedOptions } from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import type { Send } from './concurrent/background.js';
import { invalidatePendingGets } from './concurrent/pending-get.js';
import type { CacheOptions } from './options.js';
import type { GuardedStore } from './stores/guarded.js';

export function sendAndInvalidate(
  store: GuardedStore,
  options: ParsedOptions & CacheOptions,
  send: Send,
): Promise<HyperquextResponse> {
  return send(options).then(
    (response) => invalidateAffectedUrls(store, options, response),
    async (error: unknown) => {
      // The server may have carried out the request even though no response came back.
      await invalidateUrl(store, options.href).catch(store.report);
      throw error;
    },
  );
}

async function invalidateAffectedUrls(
  store: GuardedStore,
  options: ParsedOptions & CacheOptions,
  response: HyperquextResponse,
): Promise<HyperquextResponse> {
  if (response.statusCode >= 400) return response;
  const urls = new Set([options.href]);
  for (const named of [response.headers.location, response.headers['content-location']]) {
    const target = named && parseLocation(named, options.href);
    if (target && target.protocol === options.protocol && target.host === options.host) urls.add(target.href);
  }
  try {
    await Promise.all([...urls].map((url) => invalidateUrl(store, url)));
  } catch (cause) {
    const error = new HyperquextError(
      'ECACHE',
      'the request was carried out, but the cache could not be invalidated',
      { cause },
    );
    if (!options.ignoreFailedInvalidation) throw error;
    store.report(error);
  }
  return response;
}

async function invalidateUrl(store: GuardedStore, url: string): Promise<void> {
  await invalidatePendingGets(url);
  await store.invalidate(url);
}
