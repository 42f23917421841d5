import type { Decorator } from '../../core/toolkit.js';
import { refusing } from '../node-only.js';
import type { DigestOptions } from './options.js';

export const sharedDigest = (): Decorator<DigestOptions> => refusing('digest');
