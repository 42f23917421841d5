// RFC 9111, sections 3 and 4.2; and RFC 5861 on serving stale responses.
import { parseHttpDate } from '../http/date.js';
import { duration, parseCacheControl, type Directives } from './cache-control.js';
import type { StoredHead } from './store.js';
import { varyNames } from './variants.js';

const CACHEABLE_BY_DEFAULT = [200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501];
const LONGEST_GUESS = 24 * 60 * 60 * 1000;

export class Freshness {
  /** Milliseconds, as all times here. */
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
    // Of a list the first counts, and one that is no number is ignored.
    const stated = Number(/^(\d+)\s*(,|$)/.exec(headers.age ?? '')?.[1] ?? 0) * 1000;
    // Date is cut to whole seconds, which must not cost a short-lived response one of them.
    const onArrival = Math.max(responseTimestamp - date - 999, stated + responseTimestamp - requestTimestamp);
    this.age = onArrival + Math.max(0, Date.now() - responseTimestamp);
    this.#lifetime = this.#statedLifetime(date) ?? this.#guessedLifetime(date);
  }

  get isPrivate(): boolean {
    return this.#response.has('private');
  }

  /** Whether this kind of cache may keep and use it, for a request with or without Authorization. */
  isAllowed(authorised: boolean): boolean {
    const invited = ['public', 's-maxage', 'must-revalidate'].some((name) => this.#response.has(name));
    return !this.#shared || (!this.isPrivate && (invited || !authorised));
  }

  /** Whether the rules allow storing it, and it could be of use. */
  isStorable(usefulAnyway: boolean): boolean {
    const { statusCode, headers } = this.#head;
    const has = (name: string): boolean => this.#response.has(name);
    const understood = CACHEABLE_BY_DEFAULT.includes(statusCode);
    if ((has('must-understand') ? !understood : has('no-store')) || varyNames(headers).includes('*'))
      return false;
    if (
      !understood &&
      !headers.expires &&
      !['max-age', 'public', this.#shared ? 's-maxage' : 'private'].some(has)
    )
      return false;
    return (
      usefulAnyway ||
      this.#lifetime > 0 ||
      has('max-age') ||
      Boolean(headers.etag ?? headers['last-modified'])
    );
  }

  /** Whether it can be served without asking the server. */
  get isUsable(): boolean {
    const left = this.#lifetime - this.age - (duration(this.#request, 'min-fresh') ?? 0);
    if (this.#request.has('no-cache') || this.#response.has('no-cache')) return false;
    const immutable = left > 0 && this.#response.has('immutable');
    if (!immutable && this.age >= (duration(this.#request, 'max-age') ?? NaN)) return false;
    const allowed = this.#request.get('max-stale') === '' ? Infinity : duration(this.#request, 'max-stale');
    return left > 0 || this.#isStaleWithin(allowed);
  }

  get isUsableWhileRevalidating(): boolean {
    const insists = ['no-cache', 'max-age', 'min-fresh'].some((name) => this.#request.has(name));
    return !insists && this.#isStaleWithin(duration(this.#response, 'stale-while-revalidate'));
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
    return Math.min((date - parseHttpDate(headers['last-modified'])) / 10, LONGEST_GUESS) || 0;
  }
}
