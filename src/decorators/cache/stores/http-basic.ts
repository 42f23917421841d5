import { createResponse } from '../../../core/toolkit.js';
import { iterate, type EventStream } from '../../../platform/bytes/iterate.js';
import { gather, inMemory } from './whole-body.js';
import type { HttpBasicCache } from '../options.js';
import type { StoredHead } from '../rules/stored-head.js';
import type { CacheStore } from './store.js';
import { isCredential } from '../rules/vary.js';

// An http-basic cache may keep only the fields that http-basic documents, so the digest goes among the headers.
const DIGEST_HEADER = 'x-hyperquext-asker';

type Cached = Pick<StoredHead, 'statusCode' | 'headers' | 'requestHeaders' | 'requestTimestamp'> &
  Partial<StoredHead> & { body: EventStream };

/** Adapts a cache object written for http-basic, which holds one response for each URL. */
export function httpBasicStore(cache: HttpBasicCache, maxBodySize: number): CacheStore {
  return {
    async find(url) {
      const [cached, body] = await new Promise<[Cached?, AsyncIterable<Uint8Array>?]>((resolve, reject) => {
        cache.getResponse(url, (error, found) =>
          error ? reject(error) : resolve(found ? [found as Cached, iterate((found as Cached).body)] : []),
        );
      });
      const bytes = body && (await gather(body, maxBodySize));
      if (!cached || !bytes) return [];
      const { [DIGEST_HEADER]: digests = '', ...requestHeaders } = cached.requestHeaders ?? {};
      const [credentials = '', privateTo] = digests.split('/');
      // http-basic itself stores credentials in clear, and such a response belongs to one user.
      if (Object.keys(requestHeaders).some((name) => isCredential(name.toLowerCase()))) return [];
      const {
        statusCode,
        statusMessage = '',
        headers,
        requestTimestamp,
        responseTimestamp = requestTimestamp,
      } = cached;
      const head = {
        statusCode,
        statusMessage,
        headers,
        requestHeaders,
        requestTimestamp,
        responseTimestamp,
        credentials,
        variant: '',
        privateTo,
        format: 2,
      };
      return [{ head, open: async () => inMemory(bytes) }];
    },
    async save(url, head, body) {
      // The body is gathered first, since an http-basic cache cannot be told that it was cut short.
      const bytes = await gather(body, maxBodySize);
      if (!bytes) return;
      const digests = head.credentials + (head.privateTo === undefined ? '' : `/${head.privateTo}`);
      const requestHeaders = { ...head.requestHeaders, ...(digests && { [DIGEST_HEADER]: digests }) };
      cache.setResponse(url, { ...head, requestHeaders, body: createResponse({ body: bytes }) });
    },
    invalidate: (url) =>
      new Promise((resolve, reject) =>
        cache.invalidateResponse(url, (error) => (error ? reject(error) : resolve())),
      ),
  };
}
