import type { Basequest } from '../platform/transport/types.js';
import { conclude } from './conclude.js';
import { Hop } from './hop/hop.js';
import { withStack } from './intercept.js';
import { withVerbs } from './request/verbs.js';
import { requestFunction } from './start.js';
import type { Hyperquext } from './types.js';

/** The innermost hyperquext function: one hop for each call. */
export function createBareClient(basequest: Basequest): Hyperquext {
  const request = requestFunction((options, stream) => {
    new Hop(options, basequest, stream.call, {
      // Under `maxBytes` the caller gets a wrapped response, so `finalRequest` has to wait until there is one.
      committed: options.maxBytes === undefined ? (sent) => stream.emit('finalRequest', sent) : undefined,
      resolve: (response, sent) => conclude(stream, response, sent),
      reject: (error) => stream.destroy(error),
    }).send();
  });
  return withVerbs(
    withStack(request, {
      keepsHeaders: true,
      send: (options, call) =>
        new Promise((resolve, reject) => new Hop(options, basequest, call, { resolve, reject }).send()),
    }),
  );
}
