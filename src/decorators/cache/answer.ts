// Answers one GET: from the store, from the server, or from the store once the server has confirmed it.
import {
  createResponse,
  discard,
  stackOf,
  withHeaders,
  type Call,
  type HyperquextResponse,
} from '../../core/toolkit.js';
import { isNetworkFailure } from '../../platform/error.js';
import { sendCurrent, withdrawChoices } from '../turn/choices.js';
import { runInBackground, type Background, type Send } from './concurrent/background.js';
import { PendingGet, waitForLeader } from './concurrent/pending-get.js';
import { traceDecision, type CacheRequest } from './lookup.js';
import { ResponseSaver } from './save.js';
import { serveStored } from './serve.js';
import type { StoredResponse } from './stores/store.js';

const SERVER_ERRORS = [500, 502, 503, 504];

/** The state of one GET while it is being answered. */
interface Attempt {
  readonly request: CacheRequest;
  readonly send: Send;
  readonly pending: PendingGet;
  readonly saver: ResponseSaver;
  /** What the last lookup found. A new response from the server displaces these. */
  matches: StoredResponse[];
}

export function answerGet(
  request: CacheRequest,
  send: Send,
  call: Call,
  background: Background,
): Promise<HyperquextResponse> {
  const sendChosen: Send = (options) => sendCurrent(options, send, call);
  return runAttempt(request, sendChosen, call, (attempt) => lookUpAndAnswer(attempt, call, background));
}

/** Lists the GET as pending while `answer` runs, and for as long afterwards as its body is being saved. */
async function runAttempt(
  request: CacheRequest,
  send: Send,
  call: Call | undefined,
  answer: (attempt: Attempt) => Promise<HyperquextResponse>,
): Promise<HyperquextResponse> {
  const pending = new PendingGet(request.url);
  const saver = new ResponseSaver(request, pending, call);
  try {
    const response = await answer({ request, send, pending, saver, matches: [] });
    if (!saver.isSaving) pending.end('finished');
    // `decompress` calls `forget`, so that a body that cannot be decoded is not served again.
    return Object.assign(response, { forget: () => request.store.remove(request.url) });
  } catch (error) {
    pending.end(call?.signal.aborted ? 'abandoned' : 'finished');
    throw error;
  }
}

async function lookUpAndAnswer(
  attempt: Attempt,
  call: Call,
  background: Background,
): Promise<HyperquextResponse> {
  const { request, pending } = attempt;
  const { headers, directives, storeKey } = request;
  const skipsStore = request.hasCondition || directives.has('no-store');
  let sharesFetch = !skipsStore && !headers.range && !directives.has('no-cache');

  for (let lookups = 1; ; lookups++) {
    pending.beginLookup();
    attempt.matches = await request.findMatches(
      call.mayChangeRequest || !stackOf(background.inner).keepsHeaders,
    );
    const stored = skipsStore ? undefined : attempt.matches[0];
    const served = stored && (await serveIfUsable(attempt, stored, background));
    if (served) {
      withdrawChoices(request.options);
      traceDecision(call, 'served from the store');
      return served;
    }
    if (directives.has('only-if-cached')) return createResponse({ statusCode: 504 });

    if (sharesFetch) {
      const sharingKey = request.sharingKey();
      const leader = pending.follow(storeKey, sharingKey);
      if (leader) {
        traceDecision(call, 'waiting for another request for the same response');
        withdrawChoices(request.options);
        sharesFetch = (await waitForLeader(leader, request.options, call.signal)) === 'abandoned';
        continue;
      }
      if (pending.mayHaveMissedSave && lookups === 1) continue;
      pending.lead(storeKey, sharingKey);
    }
    traceDecision(
      call,
      stored ? 'stored, but the server has to be asked' : 'nothing stored answers this request',
    );
    return stored && !headers.range ? revalidate(attempt, stored) : fetchAndSave(attempt);
  }
}

async function serveIfUsable(
  attempt: Attempt,
  stored: StoredResponse,
  background: Background,
): Promise<HyperquextResponse | undefined> {
  const { request } = attempt;
  const freshness = request.freshness(stored.head);
  const isExpiredByRules = !freshness.isUsable;
  const isExpired = request.overrides.isExpired?.(stored.head, isExpiredByRules) ?? isExpiredByRules;
  if (!isExpired) return serveStored(request, stored);

  const mayServeStale = isExpiredByRules && freshness.isUsableWhileRevalidating && !request.headers.range;
  if (!mayServeStale) return undefined;
  const served = await serveStored(request, stored);
  if (served && !attempt.pending.mayHaveMissedSave) revalidateInBackground(attempt, stored, background);
  return served;
}

function revalidateInBackground(
  { request, matches }: Attempt,
  stored: StoredResponse,
  background: Background,
): void {
  runInBackground(background, request.url + stored.head.variant, (send) =>
    runAttempt(request, send, undefined, (attempt) => {
      attempt.matches = matches;
      // A request that can no longer use the old response waits for this one instead of sending its own.
      attempt.pending.lead(request.storeKey, request.sharingKey());
      return revalidate(attempt, stored);
    }),
  );
}

async function revalidate(attempt: Attempt, stored: StoredResponse): Promise<HyperquextResponse> {
  const { request, send, saver } = attempt;
  const { etag, 'last-modified': modified } = stored.head.headers;
  const startedAt = Date.now();
  let response: HyperquextResponse;
  try {
    response = await send(
      withHeaders(request.options, { 'If-None-Match': etag, 'If-Modified-Since': modified }),
    );
  } catch (error) {
    const stale = isNetworkFailure(error) && (await serveStaleOnError(request, stored));
    if (stale) return stale;
    throw error;
  }

  const stale = SERVER_ERRORS.includes(response.statusCode) && (await serveStaleOnError(request, stored));
  if (stale) {
    discard(response);
    return stale;
  }
  if (response.statusCode !== 304) return saver.save(response, startedAt, attempt.matches);
  discard(response);
  // The stored body may have been evicted meanwhile, or the request may have gone out with another login.
  return (await saver.renew(stored, response, startedAt)) ?? fetchAndSave(attempt);
}

async function serveStaleOnError(
  request: CacheRequest,
  stored: StoredResponse,
): Promise<HyperquextResponse | undefined> {
  return request.freshness(stored.head).isUsableOnError ? serveStored(request, stored) : undefined;
}

async function fetchAndSave({ request, send, saver, matches }: Attempt): Promise<HyperquextResponse> {
  const startedAt = Date.now();
  return saver.save(await send(request.options), startedAt, matches);
}
