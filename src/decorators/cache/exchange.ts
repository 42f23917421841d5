import {
  collect,
  createResponse,
  deriveResponse,
  discard,
  withHeaders,
  type HyperquextResponse,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { isNetworkFailure } from '../../platform/error.js';
import { iterate } from '../../platform/iterate.js';
import { parseCacheControl, type Directives } from './cache-control.js';
import { Freshness } from './freshness.js';
import type { GuardedStore } from './guarded-store.js';
import type { CacheRules } from './options.js';
import { parseRange, slice } from './range.js';
import type { StoredBody, StoredHead, StoredResponse } from './store.js';
import { storableHeaders, updatedHeaders } from './stored-headers.js';
import {
  identityOf,
  isCredential,
  lowerCaseHeaders,
  matches,
  selection,
  sha256,
  varyNames,
} from './variants.js';

export type Send = (options: ParsedOptions) => Promise<HyperquextResponse>;

/** Runs `work` with a way to send that outlives the call, unless work under this key is running. */
export type InBackground = (key: string, work: (send: Send) => Promise<HyperquextResponse>) => void;

const SERVER_ERRORS = [500, 502, 503, 504];

/** One GET, answered from the store, from the server, or from both. */
export class Exchange {
  readonly #options: ParsedOptions;
  readonly #rules: CacheRules;
  readonly #store: GuardedStore;
  readonly #asked: Record<string, string>;
  readonly #directives: Directives;
  #credentials = '';

  constructor(options: ParsedOptions, rules: CacheRules, store: GuardedStore) {
    this.#options = options;
    this.#rules = rules;
    this.#store = store;
    this.#asked = lowerCaseHeaders(options);
    this.#directives = parseCacheControl(this.#asked['cache-control'] ?? this.#asked.pragma);
  }

  async answer(send: Send, inBackground: InBackground): Promise<HyperquextResponse> {
    const options = this.#options;
    const identity = identityOf(options);
    const credentials = identity && (await sha256(options.href + identity).catch(this.#store.report));
    if (credentials === undefined || this.#directives.has('no-store')) return send(options);
    this.#credentials = credentials;

    const stored = await this.#find();
    if (stored) {
      const freshness = new Freshness(stored.head, this.#directives);
      const expired = this.#rules.isExpired?.(stored.head, !freshness.isUsable) ?? !freshness.isUsable;
      const meanwhile =
        expired && !freshness.isUsable && freshness.isUsableWhileRevalidating && !this.#asked.range;
      const served = (!expired || meanwhile) && (await this.#serve(stored));
      if (served && meanwhile)
        inBackground(options.href + stored.head.variant, (later) => this.#revalidate(stored, later));
      if (served) return served;
    }
    if (this.#directives.has('only-if-cached')) return createResponse({ statusCode: 504 });
    return stored && !this.#asked.range ? this.#revalidate(stored, send) : this.#fetch(send);
  }

  async #find(): Promise<StoredResponse | undefined> {
    // A caller who sets a condition wants the server's verdict on it.
    if (Object.keys(this.#asked).some((name) => name.startsWith('if-'))) return undefined;
    const found = await this.#store.find(this.#options.href);
    return found
      .filter(({ head }) => head.credentials === this.#credentials)
      .sort((one, other) => other.head.responseTimestamp - one.head.responseTimestamp)
      .find(
        ({ head }) =>
          this.#rules.isMatch?.(this.#asked, head, matches(head, this.#asked)) ?? matches(head, this.#asked),
      );
  }

  async #serve(stored: StoredResponse): Promise<HyperquextResponse | undefined> {
    const { head } = stored;
    const { range } = this.#asked;
    if (range && (head.statusCode !== 200 || head.headers['content-encoding'])) return undefined;
    const body = await this.#store.open(stored);
    if (!body) return undefined;
    if (!range) return this.#respond(head, body, slice(body, 0, Infinity));
    const [first, last] = parseRange(range, body.size) ?? [];
    if (first === undefined || last === undefined) return void body.close?.();
    const headers = Object.assign({}, head.headers, {
      'content-range': `bytes ${first}-${last}/${body.size}`,
      'content-length': String(last - first + 1),
    });
    return this.#respond(
      { ...head, statusCode: 206, statusMessage: 'Partial Content', headers },
      body,
      slice(body, first, last),
    );
  }

  #respond(
    head: StoredHead,
    source: StoredBody,
    body: AsyncIterable<Uint8Array>,
    cookies?: string[],
  ): HyperquextResponse {
    const age = Math.min(Math.floor(new Freshness(head, this.#directives).age / 1000), 2 ** 31);
    const response = createResponse({
      ...head,
      headers: { ...head.headers, age, 'set-cookie': cookies },
      body,
    });
    response.on('close', () => source.close?.());
    return Object.assign(response, {
      fromCache: true,
      url: this.#options.href,
      request: { ...this.#options },
    });
  }

  async #fetch(send: Send): Promise<HyperquextResponse> {
    const sentAt = Date.now();
    return this.#keep(await send(this.#options), sentAt);
  }

  async #revalidate(stored: StoredResponse, send: Send): Promise<HyperquextResponse> {
    const { etag, 'last-modified': modified } = stored.head.headers;
    const orStale = async (): Promise<HyperquextResponse | undefined> =>
      new Freshness(stored.head, this.#directives).isUsableOnError ? this.#serve(stored) : undefined;

    const sentAt = Date.now();
    let response: HyperquextResponse;
    try {
      response = await send(
        withHeaders(this.#options, { 'If-None-Match': etag, 'If-Modified-Since': modified }),
      );
    } catch (error) {
      const stale = isNetworkFailure(error) && (await orStale());
      if (stale) return stale;
      throw error;
    }
    const stale = SERVER_ERRORS.includes(response.statusCode) && (await orStale());
    if (!stale && response.statusCode !== 304) return this.#keep(response, sentAt);
    discard(response);
    if (stale) return stale;

    const body = await this.#store.open(stored);
    if (!body) return this.#fetch(send);
    const head = this.#headOf(stored.head, updatedHeaders(stored.head.headers, response), sentAt);
    const chunks = slice(body, 0, Infinity);
    const forbidden = parseCacheControl(head.headers['cache-control']).has('no-store');
    const saving = forbidden ? chunks : this.#store.saving(this.#options.href, head, chunks);
    return this.#respond(head, body, saving, response.headers['set-cookie']);
  }

  async #keep(response: HyperquextResponse, sentAt: number): Promise<HyperquextResponse> {
    const { statusCode, redirected, request } = response;
    response.fromCache ??= false;
    // It may answer another URL, or credentials that a decorator further in has added.
    const foreign =
      redirected ||
      (request && (request.href !== this.#options.href || identityOf(request) !== identityOf(this.#options)));
    if (statusCode === 206 || statusCode === 304 || foreign) return response;

    const head = this.#headOf(response, storableHeaders(response), sentAt);
    const byRules = new Freshness(head, this.#directives).isStorable(Boolean(this.#rules.isExpired));
    if (!(this.#rules.canCache?.(response, byRules) ?? byRules)) return response;

    const saving = deriveResponse(response, this.#store.saving(this.#options.href, head, iterate(response)));
    // What has already arrived is stored whether or not it is read, as a redirect will not be.
    return response.complete ? deriveResponse(saving, (await collect(saving)).view()) : saving;
  }

  #headOf(
    status: Pick<StoredHead, 'statusCode' | 'statusMessage'>,
    headers: StoredHead['headers'],
    sentAt: number,
  ): StoredHead {
    const varied = varyNames(headers);
    const kept = Object.entries(this.#asked).filter(
      ([name]) => !isCredential(name) && (this.#rules.isMatch ?? varied.includes(name)),
    );
    return {
      statusCode: status.statusCode,
      statusMessage: status.statusMessage,
      headers,
      requestHeaders: Object.fromEntries(kept),
      requestTimestamp: sentAt,
      responseTimestamp: Date.now(),
      credentials: this.#credentials,
      variant: this.#credentials + selection(headers, this.#asked),
    };
  }
}
