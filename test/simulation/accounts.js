// The server's side of one user's login: what it has given out, and what it still takes.
import { hashOf } from './bodies.js';

export const passwordOf = (name) => `${name}:password-of-${name}`;
export const fixedTokenOf = (name) => `fixed-${name}`;

export class Account {
  #user;
  #accepted = 0;
  /** Tokens and nonces carry it, and those of an earlier one have expired. */
  #era = 0;
  #tokens = 0;
  cookieVersion = 0;

  constructor(user) {
    this.#user = user;
  }

  newToken() {
    return `${this.#user.name}-${this.#era}-${++this.#tokens}`;
  }

  newCookie() {
    return `session=${this.#user.name}-${++this.cookieVersion}; Path=/`;
  }

  challenge({ headers }) {
    if (this.#user.login !== 'digest') return 'Bearer';
    const stale = Boolean(headers.authorization);
    return `Digest realm="simulation", qop="auth", nonce="nonce${this.#era}", stale=${stale}`;
  }

  /** `valid`; `renewable` if a 401 is the answer; or `wrong` if it is not this user's login at all. */
  judge(request) {
    const verdict = this.#verdictOn(request);
    if (verdict === 'valid' && ++this.#accepted === this.#user.expiresAfter) this.#era++;
    return verdict;
  }

  #verdictOn({ method, url, headers: { authorization = '', cookie = '' } }) {
    const { name, login } = this.#user;
    const validIf = (isRight) => (isRight ? 'valid' : 'wrong');
    const byEra = (era) => (Number(era) === this.#era ? 'valid' : 'renewable');
    if (login === 'cookie')
      return validIf(!authorization && new RegExp(`^session=${name}-\\d+$`).test(cookie));
    if (cookie) return 'wrong';
    if (login === 'none') return validIf(!authorization);
    if (login === 'basic') return validIf(authorization === `Basic ${btoa(passwordOf(name))}`);
    if (login === 'bearer') {
      const [owner, era] = authorization.split('-');
      return owner === `Bearer ${name}` ? byEra(era) : 'wrong';
    }
    if (login !== 'digest') return validIf(authorization === `Bearer ${fixedTokenOf(name)}`);
    if (!authorization) return 'renewable';
    const { nonce, nc, cnonce, response } = digestFields(authorization);
    const md5 = (...parts) => hashOf(parts.join(':'), 'md5');
    const secret = md5(passwordOf(name).replace(':', ':simulation:'));
    if (response !== md5(secret, nonce, nc, cnonce, 'auth', md5(method, url))) return 'wrong';
    return byEra(nonce.slice('nonce'.length));
  }
}

export function digestFields(header) {
  return Object.fromEntries(
    [...header.matchAll(/(\w+)="?([^",]*)/g)].map(([, name, value]) => [name, value]),
  );
}
