import { collect, deriveResponse, type Call, type HyperquextResponse } from '../../core/toolkit.js';
import { iterate } from '../../platform/bytes/iterate.js';
import { onceReceived } from '../../platform/transport/arrival.js';
import { isWhole, spanOf } from '../http/ranges.js';
import type { PendingGet } from './concurrent/pending-get.js';
import { readingAhead } from './concurrent/read-ahead.js';
import { traceDecision, type CacheRequest } from './lookup.js';
import { parseCacheControl } from './rules/cache-control.js';
import type { StoredHead } from './rules/stored-head.js';
import { storableHeaders, updatedHeaders } from './rules/stored-headers.js';
import { isCredential, varyKey, varyNames } from './rules/vary.js';
import { readBytes, responseFromStore } from './serve.js';
import type { StoredResponse } from './stores/store.js';

type Chunks = AsyncIterable<Uint8Array>;
type Respond = (chunks: Chunks) => HyperquextResponse;

/** These answer a range or a condition, and say nothing of the resource as a whole. */
const RANGE_OR_CONDITION_STATUSES = [206, 304, 412, 416];

/** Decides what the server's response to one GET does to the store, and writes it there. */
export class ResponseSaver {
  /** True once a body is being saved. The pending GET then ends with that body, not with its head. */
  isSaving = false;
  readonly #request: CacheRequest;
  readonly #pending: PendingGet;
  readonly #call: Call | undefined;

  constructor(request: CacheRequest, pending: PendingGet, call: Call | undefined) {
    this.#request = request;
    this.#pending = pending;
    this.#call = call;
  }

  /** Stores a new response if that is allowed, and removes the `older` ones that it displaces. */
  async save(
    response: HyperquextResponse,
    startedAt: number,
    older: StoredResponse[],
  ): Promise<HyperquextResponse> {
    const request = this.#request;
    const { canCache, isExpired } = request.overrides;
    const { statusCode } = response;
    response.fromCache ??= false;
    const isGone = statusCode === 404 || statusCode === 410;
    const hasRangeOrCondition = request.hasCondition || Boolean(request.headers.range);
    const describesResource =
      statusCode === 200
        ? isWhole(spanOf(response))
        : isGone || !(hasRangeOrCondition || RANGE_OR_CONDITION_STATUSES.includes(statusCode));
    if (!describesResource || !this.#wasSentUnchanged(response)) {
      const reason = describesResource
        ? 'the request was changed further in'
        : 'it answers a range or a condition';
      traceDecision(this.#call, `not stored, since ${reason}`);
      return response;
    }

    const head = await this.#headToStore(response, storableHeaders(response), response, startedAt);
    const byRules = request.freshness(head).isStorable(Boolean(isExpired));
    const requestSaysNoStore = request.directives.has('no-store');
    const willStore =
      !requestSaysNoStore &&
      this.#isSafeToStore(head, response) &&
      (canCache?.(response, byRules) ?? byRules);
    const isTemporaryFailure = statusCode >= 500 || statusCode === 408 || statusCode === 429;
    const displaced = !isTemporaryFailure && (!requestSaysNoStore || isGone) ? older : [];
    // A successful save overwrites the old response of the same variant, so that is removed only on failure.
    const replaced = willStore ? displaced.find((stored) => stored.head.variant === head.variant) : undefined;
    for (const stored of displaced) if (stored !== replaced) await request.store.remove(request.url, stored);
    if (!willStore) {
      const directives = head.headers['cache-control'] ?? 'none';
      traceDecision(
        this.#call,
        `not stored, by the rules for ${statusCode} with Cache-Control: ${directives}`,
      );
      return response;
    }

    traceDecision(this.#call, 'storing it');
    const { complete } = response;
    const saving = this.#saveWhileReading(
      head,
      iterate(response),
      (chunks) => deriveResponse(response, chunks),
      replaced,
    );
    // A body that has arrived is stored without waiting for a reader, since a redirect's is never read.
    if (complete) return deriveResponse(saving, (await collect(saving)).view());
    onceReceived(response, () => this.#pending.readAhead?.());
    return saving;
  }

  /** Updates a stored response from a 304 and serves it. Resolves to undefined if its body is gone, or if the 304 answers another request. */
  async renew(
    stored: StoredResponse,
    notModified: HyperquextResponse,
    startedAt: number,
  ): Promise<HyperquextResponse | undefined> {
    const request = this.#request;
    const { store, url } = request;
    if (!this.#wasSentUnchanged(notModified)) return undefined;
    const body = await store.open(stored);
    if (!body) return undefined;
    const headers = updatedHeaders(stored.head.headers, notModified);
    const head = await this.#headToStore(stored.head, headers, notModified, startedAt);
    traceDecision(this.#call, 'served from the store, which the server has confirmed');
    const chunks = readBytes(body);
    const respond: Respond = (bytes) =>
      responseFromStore(request, head, body, bytes, notModified.headers['set-cookie']);

    const mayStore =
      !parseCacheControl(headers['cache-control']).has('no-store') && this.#isSafeToStore(head, notModified);
    const keepsItsPlace = mayStore && head.variant === stored.head.variant;
    if (!keepsItsPlace) await store.remove(url, stored);
    else if (await this.#pending.write(() => store.refresh(stored, head))) return respond(chunks);
    return mayStore ? this.#saveWhileReading(head, chunks, respond) : respond(chunks);
  }

  /** `startedAt` is when the cache passed the request on, which may be long before it was sent. */
  async #headToStore(
    status: Pick<StoredHead, 'statusCode' | 'statusMessage'>,
    headers: StoredHead['headers'],
    { timings }: HyperquextResponse,
    startedAt: number,
  ): Promise<StoredHead> {
    const { identity, overrides } = this.#request;
    const varied = varyNames(headers);
    const requestHeaders = Object.entries(identity.headers).filter(
      ([name]) => !isCredential(name) && (overrides.isMatch || varied.includes(name)),
    );
    const now = Date.now();
    const isPrivate = parseCacheControl(headers['cache-control']).has('private');
    const privateTo = isPrivate ? await identity.personalDigest() : undefined;
    return {
      statusCode: status.statusCode,
      statusMessage: status.statusMessage,
      headers,
      requestHeaders: Object.fromEntries(requestHeaders),
      requestTimestamp: Math.max(startedAt, now - Math.ceil(timings?.firstByte ?? Infinity)),
      responseTimestamp: now,
      credentials: identity.credentials,
      variant: identity.credentials + varyKey(headers, identity.headers) + (privateTo ?? ''),
      privateTo,
      format: 2,
    };
  }

  #saveWhileReading(
    head: StoredHead,
    body: Chunks,
    respond: Respond,
    replaced?: StoredResponse,
  ): HyperquextResponse {
    const pending = this.#pending;
    const { store, overrides, url } = this.#request;
    let cleanedUp: Promise<unknown> | undefined;
    const cleanUp = (isStored: boolean): Promise<unknown> =>
      (cleanedUp ??= replaced && !isStored ? store.remove(url, replaced) : Promise.resolve());
    this.isSaving = true;
    // Followers gain nothing by waiting for a response that they would have to revalidate.
    const isAlreadyStale = !this.#request.freshness(head).isUsable && !overrides.isExpired;
    if (isAlreadyStale) pending.releaseFollowers('finished');
    const chunks = readingAhead(store.saving(url, head, body, pending, cleanUp), pending, store.timeout);
    return respond(chunks).on('close', () => void cleanUp(false).then(() => pending.end('abandoned')));
  }

  /** The checks that `canCache` cannot overrule. */
  #isSafeToStore(head: StoredHead, { headers }: HyperquextResponse): boolean {
    // A response that sets a cookie may be made for one user, so a shared cache needs it marked `public`.
    const startsSession =
      this.#request.options.cacheShared &&
      headers['set-cookie'] &&
      !parseCacheControl(headers['cache-control']).has('public');
    const hasControlBytes = Object.values(head.headers).some((value) =>
      /[^\t -~\x80-\xff]/.test(String(value)),
    );
    return !startsSession && !hasControlBytes && this.#request.allows(head);
  }

  #wasSentUnchanged(response: HyperquextResponse): boolean {
    return this.#request.identity.wasSentUnchanged(response, this.#call?.lastRequest);
  }
}
