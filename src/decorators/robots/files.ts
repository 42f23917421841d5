// The robots.txt files that have been fetched, and those that are being fetched.
import {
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
import { originOfRequest } from '../turn/turn.js';
import { fetchRules, type Rules } from './rules.js';

const KEPT_FOR = 24 * 60 * 60 * 1000;
const ASKED_AGAIN_AFTER = 60 * 1000;
const MAX_ORIGINS = 10_000;
/** Of all the files that are kept, as text. */
const MAX_KEPT_BYTES = 32 * 1024 * 1024;

export class RobotsFiles {
  /** A file stays past its time, since it remains in force while a newer one cannot be fetched. */
  readonly #files = new BoundedMap<{ rules: Rules; expiresAt: number }>({
    entries: MAX_ORIGINS,
    weight: MAX_KEPT_BYTES,
    weigh: ({ rules }) => rules.size,
  });
  /** By origin if the server has refused. Else by origin and settings, since other settings may get through. */
  readonly #failures = new BoundedMap<{ error: HyperquextError; expiresAt: number }>({
    entries: MAX_ORIGINS,
  });
  readonly #fetches = new SharedWork<string, Rules>();

  known(origin: string): Rules | undefined {
    const file = this.#files.get(origin);
    return file && file.expiresAt > Date.now() ? file.rules : undefined;
  }

  /** Only calls with the same settings share a fetch, so that one's timeout or guard never fails another. */
  async fetch(send: RequestFunction, options: ParsedOptions, signal: AbortSignal): Promise<Rules> {
    const origin = originOfRequest(options);
    const key = `${origin} ${settingsOf(options)}`;
    let isOwnFetch = false;
    const fetchAndKeep = async (givenUp: AbortSignal): Promise<Rules> => {
      isOwnFetch = true;
      try {
        const rules = await fetchRules(send, options, givenUp);
        return this.#files.set(origin, { rules, expiresAt: Date.now() + KEPT_FOR }).rules;
      } catch (thrown) {
        const error = thrown as HyperquextError;
        const isServersAnswer = (error?.cause as HyperquextError | undefined)?.code === 'EHTTPSTATUS';
        if (error?.code === 'EROBOTS' && !givenUp.aborted)
          this.#failures.set(isServersAnswer ? origin : key, {
            error,
            expiresAt: Date.now() + ASKED_AGAIN_AFTER,
          });
        throw error;
      }
    };

    for (;;) {
      try {
        const failure = [origin, key]
          .map((name) => this.#failures.get(name))
          .find((found) => found && found.expiresAt > Date.now());
        if (failure) throw failure.error;
        return await this.#fetches.join(key, fetchAndKeep, signal);
      } catch (error) {
        if (signal.aborted) throw error;
        const older = this.#files.get(origin);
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

/** Equal for calls that would fetch the file by the same route and with the same patience. */
function settingsOf(options: ParsedOptions & Guarded & { proxy?: unknown; allowAddress?: unknown }): string {
  const { connect, response, idle } = phasesOf(options.timeout);
  const { agent, basequest, createConnection, proxy, allowAddress, lenient, maxHeaderSize } = options;
  const route = [
    agent,
    basequest,
    createConnection,
    proxy instanceof URL ? proxy.href : proxy,
    allowAddress,
    options.hopGuard?.rules,
  ];
  const connection = Object.entries(connectionOptions(options as TransportOptions) ?? {});
  return shortened(fingerprint([connect, response, idle, lenient, maxHeaderSize, route, connection]));
}
