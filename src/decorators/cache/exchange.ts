import {
  collect,
  createResponse,
  deriveResponse,
  discard,
  withHeaders,
  type Call,
  type HyperquextResponse,
  type InterceptContext,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { isNetworkFailure } from '../../platform/error.js';
import { iterate } from '../../platform/iterate.js';
import type { Asker } from './asker.js';
import { parseCacheControl, type Directives } from './cache-control.js';
import { Freshness } from './freshness.js';
import type { GuardedStore } from './guarded-store.js';
import type { CacheOptions, CacheRules } from './options.js';
import { parseRange, slice } from './range.js';
import { readingAhead } from './read-ahead.js';
import type { StoredBody, StoredHead, StoredResponse } from './store.js';
import { storableHeaders, updatedHeaders } from './stored-headers.js';
import { headToStore, partialHead, respondWith } from './stored-response.js';
import { Passage, waitFor } from './traffic.js';
import { matches } from './variants.js';

export type Send = (options: ParsedOptions) => Promise<HyperquextResponse>;

/** Runs `work` with a way to send that outlives the call, unless work under this key is running. */
export type InBackground = (key: string, work: (send: Send) => Promise<HyperquextResponse>) => void;

export interface Setting {
  options: ParsedOptions & CacheOptions;
  rules: CacheRules;
  store: GuardedStore;
  /** The same for all requests that use one store. */
  storeKey: object;
  asker: Asker;
}

const SERVER_ERRORS = [500, 502, 503, 504];
/** These answer a range or a condition, and say nothing of the URL itself. */
const NOT_THE_ANSWER = [206, 304, 412, 416];

/** One GET, answered from the store, from the server, or from both. */
class Exchange {
  readonly #setting: Setting;
  readonly #store: GuardedStore;
  readonly #url: string;
  readonly #asked: Record<string, string>;
  readonly #directives: Directives;
  /** A caller who sets a condition wants the server's verdict on it. */
  readonly #hasCondition: boolean;
  readonly #passage: Passage;
  /** Every stored response that answers this request, newest first. */
  #matching: StoredResponse[] = [];
  #isSaving = false;
  #context: InterceptContext | undefined;

  constructor(setting: Setting) {
    this.#setting = setting;
    this.#store = setting.store;
    this.#url = setting.options.href;
    this.#asked = setting.asker.headers;
    this.#directives = parseCacheControl(this.#asked['cache-control'] ?? this.#asked.pragma);
    this.#hasCondition = Object.keys(this.#asked).some((name) => name.startsWith('if-'));
    this.#passage = new Passage(this.#url);
  }

  answer(send: Send, context: InterceptContext, inBackground: InBackground): Promise<HyperquextResponse> {
    this.#context = context;
    return this.#ending(this.#answer(send, context, inBackground));
  }

  async #ending(answering: Promise<HyperquextResponse>): Promise<HyperquextResponse> {
    try {
      const response = await answering;
      if (!this.#isSaving) this.#passage.end('over');
      // `decompress` calls it, so that a body that cannot be decoded is not served again.
      return Object.assign(response, { forget: () => this.#store.remove(this.#url) });
    } catch (error) {
      this.#passage.end(this.#context?.signal.aborted ? 'abandoned' : 'over');
      throw error;
    }
  }

  async #answer(
    send: Send,
    context: InterceptContext,
    inBackground: InBackground,
  ): Promise<HyperquextResponse> {
    const { storeKey } = this.#setting;
    const passage = this.#passage;
    const skipsStore = this.#hasCondition || this.#directives.has('no-store');
    const key = this.#flightKey;
    let joins = !skipsStore && !this.#asked.range && !this.#directives.has('no-cache');

    for (let looks = 1; ; looks++) {
      passage.missedSave = passage.outdated = false;
      await this.#find();
      const stored = skipsStore ? undefined : this.#matching[0];
      const served = stored && (await this.#serveIfUsable(stored, inBackground));
      if (served) return (this.#note('served from the store'), served);
      if (this.#directives.has('only-if-cached')) return createResponse({ statusCode: 504 });

      const landed = joins && passage.follow(storeKey, key);
      if (landed) this.#note('waiting for another request for the same response');
      if (landed) joins = (await waitFor(landed, this.#setting.options, context.signal)) === 'abandoned';
      else if (!joins || !passage.missedSave || looks > 1) {
        if (joins) passage.lead(storeKey, key);
        this.#note(stored ? 'stored, but the server has to be asked' : 'nothing stored answers this request');
        return stored && !this.#asked.range ? this.#revalidate(stored, send) : this.#fetch(send);
      }
    }
  }

  async #find(): Promise<void> {
    const { asker, rules } = this.#setting;
    const found = await this.#store.find(this.#url);
    this.#matching = found
      .filter(({ head }) => asker.owns(head) && this.#freshness(head).isAllowed(this.#isAuthorised))
      .filter(
        ({ head }) =>
          rules.isMatch?.(this.#asked, head, matches(head, this.#asked)) ?? matches(head, this.#asked),
      )
      .sort((one, other) => other.head.responseTimestamp - one.head.responseTimestamp);
  }

  async #serveIfUsable(
    stored: StoredResponse,
    inBackground: InBackground,
  ): Promise<HyperquextResponse | undefined> {
    const freshness = this.#freshness(stored.head);
    const expired = this.#setting.rules.isExpired?.(stored.head, !freshness.isUsable) ?? !freshness.isUsable;
    const meanwhile =
      expired && !freshness.isUsable && freshness.isUsableWhileRevalidating && !this.#asked.range;
    const served = !expired || meanwhile ? await this.#serve(stored) : undefined;
    if (served && meanwhile && !this.#passage.missedSave) {
      inBackground(this.#url + stored.head.variant, (send) => {
        const later = exchangeFor(this.#setting);
        later.#matching = this.#matching;
        // Those who find the old response gone wait for the new one.
        later.#passage.lead(this.#setting.storeKey, this.#flightKey);
        return later.#ending(later.#revalidate(stored, send));
      });
    }
    return served;
  }

  async #serve(stored: StoredResponse): Promise<HyperquextResponse | undefined> {
    const { head } = stored;
    const { range } = this.#asked;
    if (range && (head.statusCode !== 200 || head.headers['content-encoding'])) return undefined;
    const body = await this.#store.open(stored, range ? (size) => parseRange(range, size) : undefined);
    if (!body) return undefined;
    if (!range) return this.#respond(head, body, slice(body, 0, Infinity));
    const part = parseRange(range, body.size);
    return part
      ? this.#respond(partialHead(head, part, body.size), body, slice(body, ...part))
      : void body.close?.();
  }

  #respond(
    head: StoredHead,
    source: StoredBody,
    body: AsyncIterable<Uint8Array>,
    cookies?: string[],
  ): HyperquextResponse {
    const response = respondWith(head, this.#freshness(head).age, source, body, cookies);
    return Object.assign(response, { url: this.#url, request: { ...this.#setting.options } });
  }

  async #fetch(send: Send): Promise<HyperquextResponse> {
    const startedAt = Date.now();
    return this.#keep(await send(this.#setting.options), startedAt);
  }

  async #revalidate(stored: StoredResponse, send: Send): Promise<HyperquextResponse> {
    const { etag, 'last-modified': modified } = stored.head.headers;
    const orStale = async (): Promise<HyperquextResponse | undefined> =>
      this.#freshness(stored.head).isUsableOnError ? this.#serve(stored) : undefined;

    const startedAt = Date.now();
    let response: HyperquextResponse;
    try {
      response = await send(
        withHeaders(this.#setting.options, { 'If-None-Match': etag, 'If-Modified-Since': modified }),
      );
    } catch (error) {
      const stale = isNetworkFailure(error) && (await orStale());
      if (stale) return stale;
      throw error;
    }
    const stale = SERVER_ERRORS.includes(response.statusCode) && (await orStale());
    if (!stale && response.statusCode !== 304) return this.#keep(response, startedAt);
    discard(response);
    return stale || ((await this.#renew(stored, response, startedAt)) ?? this.#fetch(send));
  }

  /** The stored response, brought up to date by a 304. */
  async #renew(
    stored: StoredResponse,
    notModified: HyperquextResponse,
    startedAt: number,
  ): Promise<HyperquextResponse | undefined> {
    const body = await this.#store.open(stored);
    if (!body) return undefined;
    const head = this.#headOf(
      stored.head,
      updatedHeaders(stored.head.headers, notModified),
      notModified,
      startedAt,
    );
    const respond = (chunks: AsyncIterable<Uint8Array>): HyperquextResponse =>
      this.#respond(head, body, chunks, notModified.headers['set-cookie']);
    const chunks = slice(body, 0, Infinity);
    this.#note('served from the store, which the server has confirmed');
    if (!this.#wasAsked(notModified)) return respond(chunks);

    const allowed =
      !parseCacheControl(head.headers['cache-control']).has('no-store') && this.#mayKeep(head, notModified);
    const inPlace = allowed && head.variant === stored.head.variant;
    if (inPlace && (await this.#passage.write(() => this.#store.refresh(stored, head))))
      return respond(chunks);
    if (!inPlace) await this.#store.remove(this.#url, stored);
    return allowed ? this.#saving(head, chunks, respond) : respond(chunks);
  }

  async #keep(response: HyperquextResponse, startedAt: number): Promise<HyperquextResponse> {
    const { statusCode } = response;
    const { canCache, isExpired } = this.#setting.rules;
    response.fromCache ??= false;
    const isGone = statusCode === 404 || statusCode === 410;
    const wasQualified = this.#hasCondition || Boolean(this.#asked.range);
    const isTheAnswer =
      !NOT_THE_ANSWER.includes(statusCode) && (!wasQualified || statusCode === 200 || isGone);
    if (!isTheAnswer || !this.#wasAsked(response)) {
      this.#note(
        `not stored, since ${isTheAnswer ? 'the request was changed further in' : 'it answers a range or a condition'}`,
      );
      return response;
    }

    const head = this.#headOf(response, storableHeaders(response), response, startedAt);
    const byRules = this.#freshness(head).isStorable(Boolean(isExpired));
    const unwanted = this.#directives.has('no-store');
    const keeps = !unwanted && this.#mayKeep(head, response) && (canCache?.(response, byRules) ?? byRules);
    const isPassing = statusCode >= 500 || statusCode === 408 || statusCode === 429;
    const displaced = !isPassing && (!unwanted || isGone) ? this.#matching : [];
    // One that the new response takes the place of stays until it is known whether that is stored.
    const replaced = keeps ? displaced.find((stored) => stored.head.variant === head.variant) : undefined;
    for (const stored of displaced) if (stored !== replaced) await this.#store.remove(this.#url, stored);
    this.#note(
      keeps
        ? 'storing it'
        : `not stored, by the rules for ${statusCode} with Cache-Control: ${head.headers['cache-control'] ?? 'none'}`,
    );
    if (!keeps) return response;

    const { complete } = response;
    const saving = this.#saving(
      head,
      iterate(response),
      (chunks) => deriveResponse(response, chunks),
      replaced,
    );
    // What has already arrived is stored whether or not it is read, as a redirect will not be.
    return complete ? deriveResponse(saving, (await collect(saving)).view()) : saving;
  }

  #saving(
    head: StoredHead,
    body: AsyncIterable<Uint8Array>,
    respond: (chunks: AsyncIterable<Uint8Array>) => HyperquextResponse,
    replaced?: StoredResponse,
  ): HyperquextResponse {
    const passage = this.#passage;
    let settled: Promise<unknown> | undefined;
    const settle = (isStored: boolean): Promise<unknown> =>
      (settled ??= replaced && !isStored ? this.#store.remove(this.#url, replaced) : Promise.resolve());
    this.#isSaving = true;
    // Those who wait would have to ask the server all the same.
    if (!this.#freshness(head).isUsable && !this.#setting.rules.isExpired) passage.land('over');
    const chunks = readingAhead(
      this.#store.saving(this.#url, head, body, passage, settle),
      passage,
      this.#store.patience,
    );
    return respond(chunks).on('close', () => void settle(false).then(() => passage.end('abandoned')));
  }

  #mayKeep(head: StoredHead, { headers }: HyperquextResponse): boolean {
    // A page that hands out a session may well be made for it.
    const startsSession =
      this.#setting.options.cacheShared &&
      headers['set-cookie'] &&
      !parseCacheControl(headers['cache-control']).has('public');
    const hasControlBytes = Object.values(head.headers).some((value) =>
      /[^\t -~\x80-\xff]/.test(String(value)),
    );
    return !startsSession && !hasControlBytes && this.#freshness(head).isAllowed(this.#isAuthorised);
  }

  #note(decision: string): void {
    this.#context?.emit('decision', `cache: ${decision}`);
  }

  #wasAsked(response: HyperquextResponse): boolean {
    return this.#setting.asker.wasAnswered(response, (this.#context as Call | undefined)?.lastRequest);
  }

  /** Equal for requests that one response is likely to answer. */
  get #flightKey(): string {
    return JSON.stringify([
      this.#setting.asker.credentials,
      this.#asked.accept,
      this.#asked['accept-language'],
    ]);
  }

  get #isAuthorised(): boolean {
    return Boolean(this.#asked.authorization ?? this.#setting.options.auth);
  }

  #freshness(head: StoredHead): Freshness {
    return new Freshness(head, this.#directives, Boolean(this.#setting.options.cacheShared));
  }

  #headOf(
    status: StoredHead | HyperquextResponse,
    headers: StoredHead['headers'],
    { timings }: HyperquextResponse,
    startedAt: number,
  ): StoredHead {
    const { asker, rules } = this.#setting;
    return headToStore(status, headers, asker, {
      startedAt,
      timings,
      keepsAllHeaders: Boolean(rules.isMatch),
    });
  }
}

/** Outside the class, since one that names itself is compiled to a form that bundlers cannot drop. */
export function exchangeFor(setting: Setting): Exchange {
  return new Exchange(setting);
}
