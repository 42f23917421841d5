import { supportOriginalPlugins } from '../original/index.js';

export type { CookieOptions } from './cookies/options.js';
export { cookies } from './cookies/index.js';
export type { DecompressOptions } from './decompress/index.js';
export { allowAddress, decompress, digest, dnsCache, robots, rotateProxies } from './node.js';
export { followRedirects, type FollowRedirectsOptions } from './redirects/index.js';
export { httpErrors, type HttpErrorsOptions } from './http-errors.js';
export type { RedirectOptions } from './redirects/next-hop.js';
export { hyperquextDirect } from './redirects/direct.js';
export { retry, type RetryOptions } from './retry/index.js';
export { metaRefresh, type MetaRefreshOptions } from './meta-refresh/index.js';
export { throttle, type ThrottleOptions } from './throttle.js';
export type { AllowAddressOptions } from './allow-address/index.js';
export { bearer, type BearerOptions } from './bearer.js';
export type { DigestOptions } from './digest/index.js';
export type { DnsCacheOptions } from './dns-cache.js';
export type { RobotsOptions } from './robots/index.js';
export type { RotateProxiesOptions } from './proxy/rotation.js';
export { cache } from './cache/index.js';
export type { CacheOptions } from './cache/options.js';
export type { StoredHead } from './cache/rules/stored-head.js';
export type { CacheStore, StoredBody, StoredResponse } from './cache/stores/store.js';

supportOriginalPlugins();
