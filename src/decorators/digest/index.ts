import {
  discard,
  getHeader,
  intercept,
  notReplayable,
  withHeaders,
  type Decorator,
  type HyperquextResponse,
  type InterceptContext,
  type Next,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { BoundedMap } from '../../platform/util/bounded-map.js';
import { hasLeftOrigin, isFromOrigin } from '../redirects/origin.js';
import { authorizationFor, chooseChallenge, parseParameters, type Challenge } from './challenge.js';

export interface DigestOptions {
  /** Answer Digest challenges with `auth`, which is then never sent as Basic. Node only. */
  digest?: boolean;
}

const MAX_SESSIONS = 1000;

/** Answers Digest challenges (RFC 7616). Put it inside `followRedirects` and `retry`. */
export const digest: Decorator<DigestOptions> = (inner) => sharedDigest()(inner);

/** A `digest` whose uses all have the same nonces. */
export function sharedDigest(): Decorator<DigestOptions> {
  const challenges = new BoundedMap<Challenge>({ entries: MAX_SESSIONS });

  async function answering(
    options: ParsedOptions,
    login: string,
    next: Next,
    context: InterceptContext,
  ): Promise<HyperquextResponse> {
    const key = `${options.protocol}//${options.host} ${login}`;
    // Credentials in the URL would be put back if the options were parsed again.
    const plain = {
      ...options,
      ...(options.userinfo && { uri: options.href, userinfo: undefined }),
      auth: undefined,
    };
    let challenge = challenges.get(key);
    for (let answers = 0; ; answers++) {
      const header = challenge && authorizationFor(challenge, login, options);
      const response = await next(header ? withHeaders(plain, { Authorization: header }) : plain);
      const isChallenged = response.statusCode === 401 && !response.request?.redirects?.length;
      if (!isChallenged) {
        const nonce = parseParameters(response.headers['authentication-info']).nextnonce;
        if (challenge && nonce && isFromOrigin(response, options))
          challenges.set(key, { ...challenge, nonce, uses: 0 });
        return response;
      }
      challenge = chooseChallenge(response.headers['www-authenticate']);
      // A second refusal means a wrong password, unless the server blames its own nonce.
      if (!challenge || answers > Number(challenge.stale)) return response;
      challenges.set(key, challenge);
      discard(response);
      if (!context.canReplay(options)) throw notReplayable();
    }
  }

  return intercept<DigestOptions>((options, next, context) => {
    if (!options.digest || !options.auth) return next(options);
    const isNotOurs = hasLeftOrigin(options) || getHeader(options.headers, 'authorization');
    return isNotOurs
      ? next({ ...options, auth: undefined })
      : answering(options, options.auth, next, context);
  });
}
