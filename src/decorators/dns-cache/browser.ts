import { intercept, type Decorator } from '../../core/toolkit.js';
import type { DnsCacheOptions } from './options.js';

export const sharedDnsCache = (): Decorator<DnsCacheOptions> => intercept((options, next) => next(options));
