import {
  discard,
  notReplayable,
  withHidden,
  type HyperquextResponse,
  type InterceptContext,
  type Next,
  type ParsedOptions,
  type Redirect,
} from '../../core/toolkit.js';
import { HyperquextError, isNetworkFailure } from '../../platform/error.js';
import { redirected, type RedirectOptions } from './next-hop.js';

/** `$redirector` tells the loops further in that one further out does the following and the counting. */
export type LoopOptions = ParsedOptions & RedirectOptions & { $redirector?: boolean };

export const DEFAULT_MAX_REDIRECTS = 20;

/** Sends the request, and again to wherever `res.$redirect` points. */
export async function followMarked(
  first: LoopOptions,
  send: Next,
  context: InterceptContext,
  mark = (response: HyperquextResponse) => response,
): Promise<HyperquextResponse> {
  if (first.$redirector) return mark(await send(first));
  const limit = first.maxRedirects ?? DEFAULT_MAX_REDIRECTS;
  const redirects: Redirect[] = [];
  // `redirects` is declared now and filled in at the end, since Node 20 is slow to add a key to a spread copy.
  let options: LoopOptions = Object.assign({}, first, { $redirector: true, redirects: undefined });

  for (;;) {
    let response: HyperquextResponse;
    try {
      response = mark(await send(options));
    } catch (error) {
      // This tells a stage further out that the first request has been carried out.
      throw redirects.length && invitesRepeat(error) ? withHidden(error as Error, { redirects }) : error;
    }
    const request = (response.request ??= { ...options });
    if (request.redirects) redirects.push(...request.redirects);
    const redirect = first.redirect === 'manual' ? undefined : response.$redirect;
    if (!redirect) {
      request.redirects = redirects;
      (request as LoopOptions).$redirector = undefined;
      return response;
    }

    try {
      if (first.redirect === 'error')
        throw new HyperquextError('EREDIRECT', "the server redirected, and redirect is 'error'");
      if (redirects.length >= limit) {
        const error = new HyperquextError(
          'ETOOMANYREDIRECTS',
          `max redirects exceeded (maxRedirects is ${limit})`,
        );
        throw withHidden(error, { redirects });
      }
      options = redirected(options, redirect, response.url || options.href);
      if (!context.canReplay(options)) throw notReplayable();
      redirects.push(redirect);
      context.emit('redirect', response);
    } finally {
      discard(response);
    }
  }
}

function invitesRepeat(error: unknown): boolean {
  return (
    Object.isExtensible(error) && (isNetworkFailure(error) || (error as HyperquextError).code === 'EPROXY')
  );
}
