// The one way into the cache. It sorts requests into those that invalidate, pass by, or may be answered.
import type { Call, HyperquextResponse, InterceptContext, ParsedOptions } from '../../core/toolkit.js';
import { answerGet } from './answer.js';
import type { Background, Send } from './concurrent/background.js';
import { identify } from './identity/identity.js';
import { sendAndInvalidate } from './invalidate.js';
import { CacheRequest } from './lookup.js';
import type { CacheOptions } from './options.js';
import { chooseStore } from './stores/choose.js';
import { GuardedStore } from './stores/guarded.js';
import type { CacheStore } from './stores/store.js';

const SAFE_METHOD = /^(GET|HEAD|OPTIONS|TRACE|QUERY)$/;
const DEFAULT_STORE_TIMEOUT = 2000;

/** What a cache keeps from one request to the next. */
export interface CacheState {
  /** The memory and file stores that it has made. */
  stores: Map<string, CacheStore>;
  background: Background;
}

export function handleRequest(
  options: ParsedOptions & CacheOptions,
  send: Send,
  context: InterceptContext,
  state: CacheState,
): Promise<HyperquextResponse> {
  const chosen = chooseStore(options, state.stores);
  const store = new GuardedStore(chosen, options.cacheTimeout ?? DEFAULT_STORE_TIMEOUT, (error) =>
    context.emit('cacheError', error),
  );
  if (!SAFE_METHOD.test(options.method)) return sendAndInvalidate(store, options, send);
  const isPlainGet = options.method === 'GET' && !options.payload && !options.duplex && options.href;
  if (!isPlainGet) return send(options);

  // A Keyv or http-basic object gets a new adapter for each request, so the object itself is the key.
  const storeKey = typeof options.cache === 'object' ? (options.cache ?? chosen) : chosen;
  return identify(options)
    .catch(store.report)
    .then((identity) => {
      if (!identity) return bypass(options, send, context);
      const request = new CacheRequest(options, identity, store, storeKey);
      return answerGet(request, send, context as Call, state.background);
    });
}

async function bypass(
  options: ParsedOptions,
  send: Send,
  context: InterceptContext,
): Promise<HyperquextResponse> {
  context.emit('decision', 'cache: not used, since it cannot see how the request is sent');
  const response = await send(options);
  response.fromCache ??= false;
  return response;
}
