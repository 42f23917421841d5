import {
  discard,
  getHeader,
  intercept,
  invalid,
  withHeaders,
  type Decorator,
  type HyperquextResponse,
  type InterceptContext,
  type Next,
  type ParsedOptions,
} from '../core/toolkit.js';
import { hasLeftOrigin, isFromOrigin } from './redirects/origin.js';

type TokenSource = () => string | Promise<string>;

export interface BearerOptions {
  /**
   * A token for the Authorization header, or a function that gives a new one. The function is called
   * once at first, and once more each time its token is refused.
   */
  bearer?: string | TokenSource | false;
}

/** Sends a Bearer token, and renews it at a 401. Put it outside `followRedirects`, or directly inside. */
export const bearer: Decorator<BearerOptions> = (inner) => sharedBearer()(inner);

/** A `bearer` whose uses all have the same tokens. */
export function sharedBearer(): Decorator<BearerOptions> {
  const tokens = new WeakMap<TokenSource, Promise<string>>();

  /** Calls that were refused the same token drop it only once, so they share one refresh. */
  function drop(source: TokenSource, token: Promise<string>): void {
    if (tokens.get(source) === token) tokens.delete(source);
  }

  function current(source: TokenSource): Promise<string> {
    if (!tokens.has(source)) {
      const token = Promise.resolve().then(source);
      tokens.set(source, token);
      token.then(checked).catch(() => drop(source, token));
    }
    return tokens.get(source)!;
  }

  async function renewing(
    source: TokenSource,
    options: ParsedOptions,
    next: Next,
    context: InterceptContext,
  ): Promise<HyperquextResponse> {
    for (let isFirst = true; ; isFirst = false) {
      const token = current(source);
      const response = await next(withToken(options, await token));
      if (response.statusCode !== 401 || !isFromOrigin(response, options)) return response;
      drop(source, token);
      if (!isFirst || !context.canReplay(options)) return response;
      discard(response);
    }
  }

  return intercept<BearerOptions>((options, next, context) => {
    const source = options.bearer;
    if (!source || hasLeftOrigin(options) || getHeader(options.headers, 'authorization'))
      return next(options);
    return typeof source === 'function'
      ? renewing(source, options, next, context)
      : next(withToken(options, source));
  });
}

function checked(token: unknown): string {
  if (typeof token !== 'string' || !token) throw invalid('bearer must be, or give, a string');
  return token;
}

function withToken(options: ParsedOptions, token: string): ParsedOptions {
  return withHeaders(options, { Authorization: `Bearer ${checked(token)}` });
}
