import {
  getHeader,
  intercept,
  invalid,
  isIdempotent,
  SharedWork,
  withHeaders,
  type Decorator,
  type InterceptContext,
  type ParsedOptions,
} from '../core/toolkit.js';
import { hasLeftOrigin, isFromOrigin } from './redirects/origin.js';
import { sendWithChoice, type Choice } from './turn/choices.js';
import { RefusalCount } from './turn/refusals.js';

type TokenSource = () => string | Promise<string>;

export interface BearerOptions {
  /**
   * A token for the Authorization header, or a function that gives a new one. The function is called
   * once at first, and once more each time its token is refused.
   */
  bearer?: string | TokenSource | false;
}

/** Sends a Bearer token, and renews it at a 401. Put it inside `followRedirects` and outside `retry`. */
export const bearer: Decorator<BearerOptions> = (inner) => sharedBearer()(inner);

interface Token {
  header: string;
  /** Whether the server has ever taken it. If so, a refusal only means that it has expired. */
  wasAccepted: boolean;
}

/** A `bearer` whose uses all have the same tokens. */
export function sharedBearer(): Decorator<BearerOptions> {
  const tokens = new WeakMap<TokenSource, Token>();
  const refreshes = new SharedWork<TokenSource, Token>();

  function refresh(source: TokenSource, signal: AbortSignal): Promise<Token> {
    async function ask(givenUp: AbortSignal): Promise<Token> {
      const token = { header: headerFor(await source()), wasAccepted: false };
      if (!givenUp.aborted) tokens.set(source, token);
      return token;
    }
    return refreshes.join(source, ask, signal);
  }

  function tokenChoice(source: TokenSource, options: ParsedOptions, context: InterceptContext): Choice {
    const refusals = new RefusalCount();
    let sent: Token;
    let hasWaited = false;
    return {
      sets: 'Authorization',
      prepare: (waiter) => (tokens.has(source) ? undefined : refresh(source, waiter.signal)),
      async choose(isAfterWait, waiter) {
        hasWaited = isAfterWait;
        sent = tokens.get(source) ?? (await refresh(source, waiter.signal));
        return sent.header;
      },
      learn({ response }) {
        if (!response || !isFromOrigin(response, options)) return false;
        if (response.statusCode !== 401) {
          sent.wasAccepted = true;
          if (response.statusCode < 300) refusals.reset();
          return false;
        }
        // Calls that were refused the same token drop it only once, so they share one refresh.
        if (tokens.get(source) === sent) tokens.delete(source);
        // After a redirect, the server has already acted on the first request.
        const isSafe =
          context.canReplay(options) &&
          (isIdempotent(options.method) || !response.request?.redirects?.length);
        return isSafe && refusals.allowsAnother(hasWaited && sent.wasAccepted);
      },
    };
  }

  return intercept<BearerOptions>((options, next, context) => {
    const source = options.bearer;
    const hasOwnLogin =
      getHeader(options.headers, 'authorization') || (options.userinfo && options.uri.includes('@'));
    if (!source || hasOwnLogin || hasLeftOrigin(options)) return next(options);
    if (typeof source !== 'function') return next(withHeaders(options, { Authorization: headerFor(source) }));
    return sendWithChoice(tokenChoice(source, options, context), options, next, context);
  });
}

function headerFor(token: unknown): string {
  if (typeof token !== 'string' || !token) throw invalid('bearer must be, or give, a string');
  return `Bearer ${token}`;
}
