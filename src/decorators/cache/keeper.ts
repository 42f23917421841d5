import { collect, deriveResponse, type Call, type HyperquextResponse } from '../../core/toolkit.js';
import { onceReceived } from '../../platform/transport/arrival.js';
import { iterate } from '../../platform/bytes/iterate.js';
import { parseCacheControl } from './cache-control.js';
import type { Question } from './question.js';
import { readingAhead } from './read-ahead.js';
import type { StoredHead, StoredResponse } from './store.js';
import { storableHeaders } from './stored-headers.js';
import { headToStore } from './stored-response.js';
import type { Passage } from './traffic.js';

type Chunks = AsyncIterable<Uint8Array>;
type Respond = (chunks: Chunks) => HyperquextResponse;

/** These answer a range or a condition, and say nothing of the URL itself. */
const NOT_THE_ANSWER = [206, 304, 412, 416];

/** Shows a decision in the trace. A refresh in the background has no call. */
export function note(call: Call | undefined, decision: string): void {
  call?.emit('decision', `cache: ${decision}`);
}

/** Decides what the server's answer to one GET does to the store, and writes it there. */
export class Keeper {
  /** Set once a body is on its way to the store, which then ends the passage. */
  isSaving = false;
  readonly #question: Question;
  readonly #passage: Passage;
  readonly #call: Call | undefined;

  constructor(question: Question, passage: Passage, call: Call | undefined) {
    this.#question = question;
    this.#passage = passage;
    this.#call = call;
  }

  /** Stores a new response if it may be, in place of the `older` ones. */
  async keep(
    response: HyperquextResponse,
    startedAt: number,
    older: StoredResponse[],
  ): Promise<HyperquextResponse> {
    const question = this.#question;
    const { store, rules } = question.setting;
    const { canCache, isExpired } = rules;
    const { statusCode } = response;
    response.fromCache ??= false;
    const isGone = statusCode === 404 || statusCode === 410;
    const wasQualified = question.hasCondition || Boolean(question.headers.range);
    const isTheAnswer =
      !NOT_THE_ANSWER.includes(statusCode) && (!wasQualified || statusCode === 200 || isGone);
    if (!isTheAnswer || !this.#wasAsked(response)) {
      const reason = isTheAnswer ? 'the request was changed further in' : 'it answers a range or a condition';
      note(this.#call, `not stored, since ${reason}`);
      return response;
    }

    const head = headToStore(response, storableHeaders(response), question.setting, response, startedAt);
    const byRules = question.freshness(head).isStorable(Boolean(isExpired));
    const unwanted = question.directives.has('no-store');
    const keeps = !unwanted && this.#mayKeep(head, response) && (canCache?.(response, byRules) ?? byRules);
    const isPassing = statusCode >= 500 || statusCode === 408 || statusCode === 429;
    const displaced = !isPassing && (!unwanted || isGone) ? older : [];
    // One that the new response takes the place of stays until it is known whether that is stored.
    const replaced = keeps ? displaced.find((stored) => stored.head.variant === head.variant) : undefined;
    for (const stored of displaced) if (stored !== replaced) await store.remove(question.url, stored);
    if (!keeps) {
      const directives = head.headers['cache-control'] ?? 'none';
      note(this.#call, `not stored, by the rules for ${statusCode} with Cache-Control: ${directives}`);
      return response;
    }

    note(this.#call, 'storing it');
    const { complete } = response;
    const saving = this.#saving(
      head,
      iterate(response),
      (chunks) => deriveResponse(response, chunks),
      replaced,
    );
    // What has arrived is stored whether or not it is read, as a redirect will not be.
    if (complete) return deriveResponse(saving, (await collect(saving)).view());
    onceReceived(response, () => this.#passage.hurry?.());
    return saving;
  }

  /** Gives a stored response the `head` that a 304 has brought up to date. */
  async renew(
    stored: StoredResponse,
    head: StoredHead,
    notModified: HyperquextResponse,
    chunks: Chunks,
    respond: Respond,
  ): Promise<HyperquextResponse> {
    if (!this.#wasAsked(notModified)) return respond(chunks);
    const { setting, url } = this.#question;
    const allowed =
      !parseCacheControl(head.headers['cache-control']).has('no-store') && this.#mayKeep(head, notModified);
    const inPlace = allowed && head.variant === stored.head.variant;
    if (inPlace && (await this.#passage.write(() => setting.store.refresh(stored, head))))
      return respond(chunks);
    if (!inPlace) await setting.store.remove(url, stored);
    return allowed ? this.#saving(head, chunks, respond) : respond(chunks);
  }

  #saving(head: StoredHead, body: Chunks, respond: Respond, replaced?: StoredResponse): HyperquextResponse {
    const [question, passage] = [this.#question, this.#passage];
    const { store, rules } = question.setting;
    let settled: Promise<unknown> | undefined;
    const settle = (isStored: boolean): Promise<unknown> =>
      (settled ??= replaced && !isStored ? store.remove(question.url, replaced) : Promise.resolve());
    this.isSaving = true;
    // Those who wait would have to ask the server all the same.
    if (!question.freshness(head).isUsable && !rules.isExpired) passage.land('over');
    const chunks = readingAhead(
      store.saving(question.url, head, body, passage, settle),
      passage,
      store.patience,
    );
    return respond(chunks).on('close', () => void settle(false).then(() => passage.end('abandoned')));
  }

  #mayKeep(head: StoredHead, { headers }: HyperquextResponse): boolean {
    // A page that hands out a session may well be made for it.
    const startsSession =
      this.#question.setting.options.cacheShared &&
      headers['set-cookie'] &&
      !parseCacheControl(headers['cache-control']).has('public');
    const hasControlBytes = Object.values(head.headers).some((value) =>
      /[^\t -~\x80-\xff]/.test(String(value)),
    );
    return !startsSession && !hasControlBytes && this.#question.allows(head);
  }

  #wasAsked(response: HyperquextResponse): boolean {
    return this.#question.setting.asker.wasAnswered(response, this.#call?.lastRequest);
  }
}
