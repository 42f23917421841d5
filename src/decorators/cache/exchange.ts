import {
  callSafely,
  createResponse,
  discard,
  ignore,
  withHeaders,
  type Call,
  type HyperquextResponse,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { isNetworkFailure } from '../../platform/error.js';
import { Keeper, note } from './keeper.js';
import type { Question } from './question.js';
import { parseRange, slice } from './range.js';
import type { StoredBody, StoredHead, StoredResponse } from './store.js';
import { updatedHeaders } from './stored-headers.js';
import { headToStore, partialHead, respondWith } from './stored-response.js';
import { Passage, waitFor } from './traffic.js';

export type Send = (options: ParsedOptions) => Promise<HyperquextResponse>;

/** Runs `work` with a way to send that outlives the call, unless work under this key is running. */
export type InBackground = (key: string, work: (send: Send) => Promise<HyperquextResponse>) => void;

const SERVER_ERRORS = [500, 502, 503, 504];

/** One GET, answered from the store, from the server, or from both. */
class Exchange {
  readonly #question: Question;
  readonly #send: Send;
  readonly #call: Call | undefined;
  readonly #passage: Passage;
  readonly #keeper: Keeper;
  #answers: StoredResponse[] = [];

  constructor(question: Question, send: Send, call: Call | undefined) {
    this.#question = question;
    this.#send = send;
    this.#call = call;
    this.#passage = new Passage(question.url);
    this.#keeper = new Keeper(question, this.#passage, call);
  }

  answer(inBackground: InBackground): Promise<HyperquextResponse> {
    return this.#ending(this.#answer(this.#call!, inBackground));
  }

  async #ending(answering: Promise<HyperquextResponse>): Promise<HyperquextResponse> {
    const { setting, url } = this.#question;
    try {
      const response = await answering;
      if (!this.#keeper.isSaving) this.#passage.end('over');
      // `decompress` calls it, so that a body that cannot be decoded is not served again.
      return Object.assign(response, { forget: () => setting.store.remove(url) });
    } catch (error) {
      this.#passage.end(this.#call?.signal.aborted ? 'abandoned' : 'over');
      throw error;
    }
  }

  async #answer(call: Call, inBackground: InBackground): Promise<HyperquextResponse> {
    const { setting, headers, directives, hasCondition, flightKey } = this.#question;
    const passage = this.#passage;
    const skipsStore = hasCondition || directives.has('no-store');
    let joins = !skipsStore && !headers.range && !directives.has('no-cache');

    for (let looks = 1; ; looks++) {
      passage.missedSave = passage.outdated = false;
      this.#answers = await this.#question.findAnswers();
      const stored = skipsStore ? undefined : this.#answers[0];
      const served = stored && (await this.#serveIfUsable(stored, inBackground));
      if (served) return (note(call, 'served from the store'), served);
      if (directives.has('only-if-cached')) return createResponse({ statusCode: 504 });

      const landed = joins && passage.follow(setting.storeKey, flightKey);
      if (landed) note(call, 'waiting for another request for the same response');
      if (landed) joins = (await waitFor(landed, setting.options, call.signal)) === 'abandoned';
      else if (!joins || !passage.missedSave || looks > 1) {
        if (joins) passage.lead(setting.storeKey, flightKey);
        note(call, stored ? 'stored, but the server has to be asked' : 'nothing stored answers this request');
        return stored && !headers.range ? this.#revalidate(stored) : this.#fetch();
      }
    }
  }

  async #serveIfUsable(
    stored: StoredResponse,
    inBackground: InBackground,
  ): Promise<HyperquextResponse | undefined> {
    const question = this.#question;
    const { rules, storeKey } = question.setting;
    const freshness = question.freshness(stored.head);
    const expired = rules.isExpired?.(stored.head, !freshness.isUsable) ?? !freshness.isUsable;
    const meanwhile =
      expired && !freshness.isUsable && freshness.isUsableWhileRevalidating && !question.headers.range;
    const served = !expired || meanwhile ? await this.#serve(stored) : undefined;
    if (served && meanwhile && !this.#passage.missedSave) {
      inBackground(question.url + stored.head.variant, (send) => {
        const later = exchangeFor(question, send);
        later.#answers = this.#answers;
        // Those who find the old response gone wait for the new one.
        later.#passage.lead(storeKey, question.flightKey);
        return later.#ending(later.#revalidate(stored));
      });
    }
    return served;
  }

  async #serve(stored: StoredResponse): Promise<HyperquextResponse | undefined> {
    const { head } = stored;
    const { setting, headers } = this.#question;
    const { range } = headers;
    if (range && (head.statusCode !== 200 || head.headers['content-encoding'])) return undefined;
    const body = await setting.store.open(stored, range ? (size) => parseRange(range, size) : undefined);
    if (!body) return undefined;
    if (!range) return this.#respond(head, body, slice(body, 0, Infinity));
    const part = parseRange(range, body.size);
    return part
      ? this.#respond(partialHead(head, part, body.size), body, slice(body, ...part))
      : void callSafely(() => body.close?.(), ignore);
  }

  #respond(
    head: StoredHead,
    source: StoredBody,
    body: AsyncIterable<Uint8Array>,
    cookies?: string[],
  ): HyperquextResponse {
    const question = this.#question;
    const response = respondWith(head, question.freshness(head).age, source, body, cookies);
    return Object.assign(response, { url: question.url, request: { ...question.setting.options } });
  }

  async #fetch(): Promise<HyperquextResponse> {
    const startedAt = Date.now();
    return this.#keeper.keep(await this.#send(this.#question.setting.options), startedAt, this.#answers);
  }

  async #revalidate(stored: StoredResponse): Promise<HyperquextResponse> {
    const question = this.#question;
    const { etag, 'last-modified': modified } = stored.head.headers;
    const orStale = async (): Promise<HyperquextResponse | undefined> =>
      question.freshness(stored.head).isUsableOnError ? this.#serve(stored) : undefined;

    const startedAt = Date.now();
    let response: HyperquextResponse;
    try {
      response = await this.#send(
        withHeaders(question.setting.options, { 'If-None-Match': etag, 'If-Modified-Since': modified }),
      );
    } catch (error) {
      const stale = isNetworkFailure(error) && (await orStale());
      if (stale) return stale;
      throw error;
    }
    const stale = SERVER_ERRORS.includes(response.statusCode) && (await orStale());
    if (!stale && response.statusCode !== 304) return this.#keeper.keep(response, startedAt, this.#answers);
    discard(response);
    return stale || ((await this.#renew(stored, response, startedAt)) ?? this.#fetch());
  }

  /** The stored response, brought up to date by a 304. */
  async #renew(
    stored: StoredResponse,
    notModified: HyperquextResponse,
    startedAt: number,
  ): Promise<HyperquextResponse | undefined> {
    const { setting } = this.#question;
    const body = await setting.store.open(stored);
    if (!body) return undefined;
    const headers = updatedHeaders(stored.head.headers, notModified);
    const head = headToStore(stored.head, headers, setting, notModified, startedAt);
    note(this.#call, 'served from the store, which the server has confirmed');
    return this.#keeper.renew(stored, head, notModified, slice(body, 0, Infinity), (chunks) =>
      this.#respond(head, body, chunks, notModified.headers['set-cookie']),
    );
  }
}

/** Outside the class, since one that names itself is compiled to a form that bundlers cannot drop. */
export function exchangeFor(question: Question, send: Send, call?: Call): Exchange {
  return new Exchange(question, send, call);
}
