import {
  getHeader,
  intercept,
  notReplayable,
  type Decorator,
  type InterceptContext,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { BoundedMap } from '../../platform/util/bounded-map.js';
import { hasLeftOrigin, isFromOrigin } from '../redirects/origin.js';
import { sendWithChoice, type Choice } from '../turn/choices.js';
import { RefusalCount } from '../turn/refusals.js';
import { authorizationFor, chooseChallenge, parseParameters, type Challenge } from './challenge.js';
import { Session } from './session.js';

export interface DigestOptions {
  /** Answer Digest challenges with `auth`, which is then never sent as Basic. Node only. */
  digest?: boolean;
}

const MAX_SESSIONS = 1000;

/** Answers Digest challenges (RFC 7616). Put it inside `followRedirects` and `retry`. */
export const digest: Decorator<DigestOptions> = (inner) => sharedDigest()(inner);

/** A `digest` whose uses all have the same nonces. */
export function sharedDigest(): Decorator<DigestOptions> {
  const latest = new BoundedMap<Session>({ entries: MAX_SESSIONS });
  const byNonce = new BoundedMap<Session>({ entries: MAX_SESSIONS });

  /** Calls that are given the same nonce count its uses together. */
  function sessionFor(key: string, challenge: Challenge): Session {
    const name = `${key} ${challenge.nonce}`;
    const session = byNonce.get(name) ?? byNonce.set(name, new Session(challenge));
    session.challenge = challenge;
    return latest.set(key, session);
  }

  function nonceChoice(options: ParsedOptions, login: string, context: InterceptContext): Choice {
    const key = `${options.protocol}//${options.host} ${login}`;
    const refusals = new RefusalCount();
    /** From the challenge to this very call. Some servers give a nonce for one use only. */
    let own: Session | undefined;
    let used: Session | undefined;
    let count = 0;
    let hasWaited = false;
    let challenges = 0;
    return {
      sets: 'Authorization',
      choose(isAfterWait) {
        const newest = latest.get(key);
        hasWaited = isAfterWait;
        used = !own || (isAfterWait && newest?.wasAccepted) ? newest : own;
        if (!used) return undefined;
        count = used.takeCount();
        return authorizationFor(used.challenge, count, login, options);
      },
      withdraw: () => used?.giveBack(count),
      learn({ response }) {
        if (!response) return false;
        own = undefined;
        if (response.statusCode !== 401 || response.request?.redirects?.length) {
          if (!used || !isFromOrigin(response, options)) return false;
          used.wasAccepted = true;
          const nonce = parseParameters(response.headers['authentication-info']).nextnonce;
          if (nonce) sessionFor(key, { ...used.challenge, nonce });
          return false;
        }
        const challenge = chooseChallenge(response.headers['www-authenticate']);
        if (!challenge) return false;
        // A second refusal means a wrong password, unless the nonce is to blame.
        const hasExpired = hasWaited
          ? challenge.stale || Boolean(used?.wasAccepted)
          : challenge.stale && challenges === 1;
        challenges++;
        if (!refusals.allowsAnother(hasExpired)) return false;
        own = sessionFor(key, challenge);
        if (!context.canReplay(options)) throw notReplayable();
        return true;
      },
    };
  }

  return intercept<DigestOptions>((options, next, context) => {
    if (!options.digest || !options.auth) return next(options);
    if (hasLeftOrigin(options) || getHeader(options.headers, 'authorization'))
      return next({ ...options, auth: undefined });
    // Credentials in the URL would be put back if the options were parsed again.
    const withoutLogin = {
      ...options,
      ...(options.userinfo && { uri: options.href, userinfo: undefined }),
      auth: undefined,
      // The cache must tell this request from a guest's, even before it has been challenged.
      comingLogin: options.auth,
    };
    return sendWithChoice(nonceChoice(options, options.auth, context), withoutLogin, next, context);
  });
}
