import type { Decorator } from '../../core/toolkit.js';
import { sharedDigest } from './node.js';
import type { DigestOptions } from './options.js';

/** Answers Digest challenges (RFC 7616). Put it inside `followRedirects` and `retry`. */
export const digest: Decorator<DigestOptions> = (inner) => sharedDigest()(inner);
