// The robots.txt files that have been fetched, and those that are being fetched.
import {
  getHeader,
  phasesOf,
  SharedWork,
  type Guarded,
  type ParsedOptions,
  type RequestFunction,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { connectionOptions, shortened } from '../../platform/node/connect/options.js';
import { fingerprint } from '../../platform/node/connect/tls-context.js';
import type { TransportOptions } from '../../platform/transport/types.js';
import { BoundedMap } from '../../platform/util/bounded-map.js';
import type { RetryOptions } from '../retry/index.js';
import type { ThrottleOptions } from '../throttle.js';
import { originOfRequest } from '../turn/turn.js';
import { crawlerHeaders } from './headers.js';
import { fetchRules, type Rules } from './rules.js';

const KEPT_FOR = 24 * 60 * 60 * 1000;
const ASKED_AGAIN_AFTER = 60 * 1000;
const MAX_ORIGINS = 10_000;
/** Of all the files that are kept, as rules. */
const MAX_KEPT_BYTES = 32 * 1024 * 1024;

export class RobotsFiles {
  /** A file stays past its time, since it remains in force while a newer one cannot be fetched. */
  readonly #files = new BoundedMap<{ rules: Rules; expiresAt: number }>({
    entries: MAX_ORIGINS,
    weight: MAX_KEPT_BYTES,
    weigh: ({ rules }) => rules.size,
  });
  /** By site and settings, since a call with other settings may get through. */
  readonly #failures = new BoundedMap<{ error: HyperquextError; expiresAt: number }>({
    entries: MAX_ORIGINS,
  });
  readonly #fetches = new SharedWork<string, Rules>();

  known(options: ParsedOptions): Rules | undefined {
    const ofSite = this.#files.get(siteOf(options));
    if (ofSite && ofSite.expiresAt > Date.now()) return ofSite.rules;
    return this.#kept(options).find(({ expiresAt }) => expiresAt > Date.now())?.rules;
  }

  #kept(options: ParsedOptions): { rules: Rules; expiresAt: number }[] {
    return [siteOf(options), siteAndCrawler(options)].flatMap((key) => this.#files.get(key) ?? []);
  }

  /** Only calls with the same settings share a fetch, so that one's timeout or guard never fails another. */
  async fetch(send: RequestFunction, options: ParsedOptions, signal: AbortSignal): Promise<Rules> {
    const key = `${siteAndCrawler(options)} ${settingsOf(options)}`;
    let isOwnFetch = false;
    const fetchAndKeep = async (givenUp: AbortSignal): Promise<Rules> => {
      isOwnFetch = true;
      try {
        const rules = await fetchRules(send, options, givenUp);
        // A site may refuse the file to one set of headers, and have rules for the others.
        const keptUnder = rules.isMissing ? siteAndCrawler(options) : siteOf(options);
        return this.#files.set(keptUnder, { rules, expiresAt: Date.now() + KEPT_FOR }).rules;
      } catch (thrown) {
        const error = thrown as HyperquextError;
        if (error?.code === 'EROBOTS' && !givenUp.aborted)
          this.#failures.set(key, { error, expiresAt: Date.now() + ASKED_AGAIN_AFTER });
        throw error;
      }
    };

    for (;;) {
      try {
        const failure = this.#failures.get(key);
        if (failure && failure.expiresAt > Date.now()) throw failure.error;
        return await this.#fetches.join(key, fetchAndKeep, signal);
      } catch (error) {
        if (signal.aborted) throw error;
        const [older] = this.#kept(options);
        if (older) return older.rules;
        // Another caller's callback has thrown, or its options were bad.
        if (!isOwnFetch && (error as HyperquextError | undefined)?.code !== 'EROBOTS') continue;
        throw error instanceof HyperquextError ? forOneCall(error) : error;
      }
    }
  }
}

/** The error names the request for robots.txt, and is to name the caller's. */
function forOneCall({ code, message, cause }: HyperquextError): HyperquextError {
  return new HyperquextError(code, message.replace(/^GET \S+: /, ''), { cause });
}

function siteOf(options: ParsedOptions): string {
  return `${originOfRequest(options)} ${getHeader(options.headers, 'host')}`;
}

function siteAndCrawler(options: ParsedOptions): string {
  return `${siteOf(options)} ${Object.values(crawlerHeaders(options)).join('\n')}`;
}

/** Equal for calls that would fetch the file by the same route and with the same patience. */
function settingsOf(
  options: ParsedOptions &
    Guarded &
    RetryOptions &
    ThrottleOptions & { proxy?: unknown; allowAddress?: unknown },
): string {
  const { connect, response, idle } = phasesOf(options.timeout);
  const { agent, basequest, createConnection, proxy, allowAddress, lenient, maxHeaderSize } = options;
  const patience = [
    connect,
    response,
    idle,
    options.retry,
    options.maxRetries,
    options.throttle && options.throttle.wait,
  ];
  const route = [
    agent,
    basequest,
    createConnection,
    proxy instanceof URL ? proxy.href : proxy,
    allowAddress,
    options.hopGuard?.rules,
  ];
  const connection = Object.entries(connectionOptions(options as TransportOptions) ?? {});
  return shortened(fingerprint([patience, lenient, maxHeaderSize, route, connection]));
}
