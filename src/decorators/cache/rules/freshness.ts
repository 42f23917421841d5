// RFC 9111, sections 3 and 4.2; and RFC 5861 on serving stale responses.
import { parseHttpDate } from '../../http/date.js';
import { duration, parseCacheControl, type Directives } from './cache-control.js';
import type { StoredHead } from './stored-head.js';
import { varyNames } from './vary.js';

const CACHEABLE_BY_DEFAULT = [200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501];
const LONGEST_GUESSED_LIFETIME = 24 * 60 * 60 * 1000;

export class Freshness {
  /** In milliseconds, like every time in this class. */
  readonly age: number;
  readonly #lifetime: number;
  readonly #head: StoredHead;
  readonly #response: Directives;
  readonly #request: Directives;
  readonly #shared: boolean;

  constructor(head: StoredHead, request: Directives, shared: boolean) {
    this.#shared = shared;
    this.#head = head;
    this.#request = request;
    this.#response = parseCacheControl(head.headers['cache-control']);
    const { headers, requestTimestamp, responseTimestamp } = head;
    const date = parseHttpDate(headers.date) || responseTimestamp;
    // If Age holds a list, its first value counts. An Age that is not a number is ignored.
    const statedAge = Number(/^(\d+)\s*(,|$)/.exec(headers.age ?? '')?.[1] ?? 0) * 1000;
    // Date is rounded down to whole seconds, so up to 999 ms of the difference is not real age.
    const ageOnArrival = Math.max(
      responseTimestamp - date - 999,
      statedAge + responseTimestamp - requestTimestamp,
    );
    this.age = ageOnArrival + Math.max(0, Date.now() - responseTimestamp);
    this.#lifetime = this.#statedLifetime(date) ?? this.#guessedLifetime(date);
  }

  get isPrivate(): boolean {
    return this.#response.has('private');
  }

  /** Whether the response may be stored and served. Only a shared cache has limits here. */
  isAllowed(authorised: boolean): boolean {
    const isMarkedShareable = ['public', 's-maxage', 'must-revalidate'].some((name) =>
      this.#response.has(name),
    );
    return !this.#shared || (!this.isPrivate && (isMarkedShareable || !authorised));
  }

  /** Whether the rules allow storing the response, and it could be served or revalidated later. */
  isStorable(callerDecidesExpiry: boolean): boolean {
    const { statusCode, headers } = this.#head;
    const has = (name: string): boolean => this.#response.has(name);
    const understood = CACHEABLE_BY_DEFAULT.includes(statusCode);
    const isForbidden = has('must-understand') ? !understood : has('no-store');
    if (isForbidden || varyNames(headers).includes('*')) return false;
    const isMarkedCacheable =
      Boolean(headers.expires) || ['max-age', 'public', this.#shared ? 's-maxage' : 'private'].some(has);
    if (!understood && !isMarkedCacheable) return false;
    const hasValidator = Boolean(headers.etag ?? headers['last-modified']);
    return callerDecidesExpiry || this.#lifetime > 0 || has('max-age') || hasValidator;
  }

  /** Whether it can be served without asking the server. */
  get isUsable(): boolean {
    const timeLeft = this.#lifetime - this.age - (duration(this.#request, 'min-fresh') ?? 0);
    if (this.#request.has('no-cache') || this.#response.has('no-cache')) return false;
    const immutable = timeLeft > 0 && this.#response.has('immutable');
    if (!immutable && this.age >= (duration(this.#request, 'max-age') ?? NaN)) return false;
    const allowed = this.#request.get('max-stale') === '' ? Infinity : duration(this.#request, 'max-stale');
    return timeLeft > 0 || this.#isStaleWithin(allowed);
  }

  get isUsableWhileRevalidating(): boolean {
    const requestWantsFresh = ['no-cache', 'max-age', 'min-fresh'].some((name) => this.#request.has(name));
    return !requestWantsFresh && this.#isStaleWithin(duration(this.#response, 'stale-while-revalidate'));
  }

  get isUsableOnError(): boolean {
    return this.#isStaleWithin(
      duration(this.#request, 'stale-if-error') ?? duration(this.#response, 'stale-if-error'),
    );
  }

  #isStaleWithin(allowed: number | undefined): boolean {
    const forbidding = [
      'must-revalidate',
      'no-cache',
      ...(this.#shared ? ['proxy-revalidate', 's-maxage'] : []),
    ];
    const forbidden = forbidding.some((name) => this.#response.has(name));
    return allowed !== undefined && !forbidden && this.age - this.#lifetime <= allowed;
  }

  #statedLifetime(date: number): number | undefined {
    const { expires } = this.#head.headers;
    return (
      (this.#shared ? duration(this.#response, 's-maxage') : undefined) ??
      duration(this.#response, 'max-age') ??
      (expires === undefined ? undefined : parseHttpDate(expires) - date || 0)
    );
  }

  #guessedLifetime(date: number): number {
    const { statusCode, headers } = this.#head;
    if (!CACHEABLE_BY_DEFAULT.includes(statusCode) && !this.#response.has('public')) return 0;
    return Math.min((date - parseHttpDate(headers['last-modified'])) / 10, LONGEST_GUESSED_LIFETIME) || 0;
  }
}
