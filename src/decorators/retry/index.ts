import {
  discard,
  intercept,
  isIdempotent,
  sleep,
  type HyperquextResponse,
  type InterceptContext,
  type Next,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { isNetworkFailure } from '../../platform/error.js';
import { wasNeverSent } from '../http/never-sent.js';
import { deservesRepeat, sendCurrent } from '../turn/choices.js';
import { resumable } from './resume.js';
import { DEFAULT_MAX_RETRY_AFTER, retryAfter, type RetryAfterOptions } from '../http/retry-after.js';

type Failure = Error & { code?: string; phase?: string };

/** Gets the error or the response, and the number of the attempt from 1. */
type Decide<Answer> = (
  error: Failure | null,
  response: HyperquextResponse | undefined,
  attempt: number,
) => Answer;

export interface RetryOptions extends RetryAfterOptions {
  /**
   * A number is `maxRetries`. A function decides in place of the rules, for any method. It is asked about every error and
   * every response. Default: true.
   * @example (error, response) => Boolean(error) || response?.statusCode === 409
   */
  retry?: boolean | number | Decide<boolean>;
  /** Default: 2. */
  maxRetries?: number;
  /** Milliseconds between attempts. Default: about 200, doubling up to 10 000. */
  retryDelay?: number | Decide<number>;
}

type Options = ParsedOptions & RetryOptions;

const TEMPORARY_STATUSES = [408, 429, 500, 502, 503, 504];

/** Tries again after a temporary failure, and resumes a download that breaks. */
export const retry = /* @__PURE__ */ intercept<RetryOptions>((options, next, context) =>
  options.retry === false ? next(options) : new Attempts(options, next, context).resumableResponse(),
);

class Attempts {
  readonly #options: Options;
  readonly #next: Next;
  readonly #context: InterceptContext;
  #made = 0;
  #failedInARow = 0;
  #offset: number | undefined;

  constructor(options: Options, next: Next, context: InterceptContext) {
    this.#options = options;
    this.#next = next;
    this.#context = context;
  }

  async resumableResponse(): Promise<HyperquextResponse> {
    const response = await this.#sendUntilFinal(this.#options);
    return resumable(response, this.#options, (...broken) => this.#askForRest(...broken));
  }

  async #sendUntilFinal(options: Options): Promise<HyperquextResponse> {
    for (;;) {
      this.#made++;
      let response: HyperquextResponse;
      try {
        response = await sendCurrent(options, this.#next, this.#context);
      } catch (thrown) {
        const error = thrown as Failure;
        const delay = await this.#delayAfter(error);
        if (delay === undefined) throw error;
        await this.#wait(delay, { error });
        continue;
      }
      const delay = await this.#delayAfter(null, response);
      if (delay === undefined) return response;
      discard(response);
      await this.#wait(delay, { statusCode: response.statusCode });
    }
  }

  async #askForRest(error: Error, rest: Options, offset: number): Promise<HyperquextResponse> {
    // An attempt that brought new bytes does not use up a retry, and the next need not wait.
    const progressed = offset > (this.#offset ?? 0);
    this.#offset = offset;
    if (progressed) this.#failedInARow = -1;
    const delay = await this.#delayAfter(error);
    if (delay === undefined) throw error;
    await this.#wait(delay, { error });
    // A stage further out sees only the first response, so a login that has expired since is renewed here.
    for (;;) {
      const response = await this.#sendUntilFinal(rest);
      if (!deservesRepeat(response, rest)) return response;
      discard(response);
    }
  }

  /** How long to wait before the next attempt. Undefined if there is to be none. */
  async #delayAfter(error: Failure | null, response?: HyperquextResponse): Promise<number | undefined> {
    const options = this.#options;
    const { retry: decide, retryDelay, maxRetryAfter = DEFAULT_MAX_RETRY_AFTER } = options;
    const maxRetries = typeof decide === 'number' ? decide : (options.maxRetries ?? 2);
    if (!maxRetries || this.#failedInARow >= maxRetries || (error && this.#context.signal.aborted))
      return undefined;
    const wanted =
      typeof decide === 'function'
        ? await decide(error, response, this.#made)
        : isWorthRetrying(options, error, response);
    if (!wanted || !this.#context.canReplay(options)) return undefined;

    const asked = response && retryAfter(response);
    if (asked !== undefined) return asked > maxRetryAfter ? undefined : asked;
    if (typeof retryDelay === 'function') return retryDelay(error, response, this.#made);
    if (this.#failedInARow < 0) return 0;
    return retryDelay ?? Math.min(200 * 2 ** this.#failedInARow, 10_000) * (0.5 + Math.random());
  }

  #wait(delay: number, cause: { error?: Error; statusCode?: number }): Promise<void> {
    this.#failedInARow++;
    this.#context.emit('retry', { attempt: this.#made, delay, offset: this.#offset, ...cause });
    return sleep(delay, this.#context.signal);
  }
}

function isWorthRetrying({ method }: Options, error: Failure | null, response?: HyperquextResponse): boolean {
  if (response) return TEMPORARY_STATUSES.includes(response.statusCode) && isIdempotent(method);
  if (!error || !isNetworkFailure(error)) return false;
  // Without a connection nothing was sent, so any method is safe.
  return isIdempotent(method) || wasNeverSent(error);
}
