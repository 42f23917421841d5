import type { Decorator } from '../../core/toolkit.js';
import { sharedDnsCache } from './node.js';
import type { DnsCacheOptions } from './options.js';

/** Shares and keeps the answers to lookups. Put it outside `allowAddress`. */
export const dnsCache: Decorator<DnsCacheOptions> = (inner) => sharedDnsCache()(inner);
