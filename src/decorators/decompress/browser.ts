import type { ContentDecoder } from './coding.js';

/** A browser has undone every coding already. */
export function contentDecoders(): Map<string, ContentDecoder> {
  return new Map();
}

export function decodeAtOnce(): undefined {}
