import type { LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import {
  copyOfError,
  intercept,
  invalid,
  SharedWork,
  type Decorator,
  type ParsedOptions,
} from '../core/toolkit.js';
import { proxyOf } from './proxy/environment.js';
import { isNetworkFailure } from '../platform/error.js';
import { asLookup, resolveAll, type Question } from '../platform/node/connect/lookup.js';
import { BoundedMap } from '../platform/util/bounded-map.js';
import { wasNeverSent } from './http/never-sent.js';
import { sendWithChoice, type Choice } from './turn/choices.js';

export interface DnsCacheOptions {
  /** The milliseconds for which the addresses of a name are kept. `true` is 60 000. A browser has its own. */
  dnsCache?: boolean | number;
}

const DEFAULT_LIFETIME = 60_000;
const MAX_NAMES = 10_000;
const SYSTEM = {};

/** Shares and keeps the answers to lookups. Put it outside `allowAddress`. */
export const dnsCache: Decorator<DnsCacheOptions> = (inner) => sharedDnsCache()(inner);

/** A `dnsCache` whose uses all have the same answers. */
export function sharedDnsCache(): Decorator<DnsCacheOptions> {
  // The same function each time, or no two requests could share a connection.
  const resolvers = new WeakMap<object, Map<number, Resolver>>();

  function resolverFor(base: LookupFunction | undefined, lifetime: number): Resolver {
    const byLifetime = resolvers.get(base ?? SYSTEM) ?? new Map<number, Resolver>();
    resolvers.set(base ?? SYSTEM, byLifetime);
    if (!byLifetime.has(lifetime)) byLifetime.set(lifetime, new Resolver(base, lifetime));
    return byLifetime.get(lifetime)!;
  }

  return intercept<DnsCacheOptions>((options, next, context) => {
    const lifetime = options.dnsCache === true ? DEFAULT_LIFETIME : options.dnsCache;
    if (!lifetime) return next(options);
    if (!(lifetime > 0)) throw invalid('dnsCache takes true or milliseconds');
    const resolver = resolverFor(options.lookup, lifetime);
    const hosts = hostsToLookUp(options);
    let leaves: ((reason: unknown) => void)[] = [];
    const leave = (reason?: unknown): void => leaves.splice(0).forEach((leaveHost) => leaveHost(reason));
    // It picks nothing. It only follows when the request is being sent, and when it is waiting in a line.
    const whileSending: Choice = {
      choose: () => void (leaves = hosts.map((host) => resolver.noteCaller(host))),
      withdraw: leave,
      learn({ error }) {
        if (isNetworkFailure(error) && wasNeverSent(error as Error))
          for (const host of hosts) resolver.forget(host);
        leave(error);
      },
    };
    return sendWithChoice(whileSending, { ...options, lookup: resolver.lookup }, next, context).finally(
      leave,
    );
  });
}

function hostsToLookUp(options: ParsedOptions & { proxy?: unknown }): string[] {
  const isUnchosen = Array.isArray(options.proxy) || typeof options.proxy === 'function';
  const proxy = isUnchosen ? undefined : proxyOf(options as ParsedOptions);
  return proxy ? [options.hostname, proxy.hostname] : [options.hostname];
}

interface Answer {
  addresses: LookupAddress[];
  expiresAt: number;
}

class Resolver {
  readonly lookup: LookupFunction;
  readonly #base: LookupFunction | undefined;
  readonly #lifetime: number;
  /** By name, and then by what was asked about it. */
  readonly #answers = new BoundedMap<Map<string, Answer>>({ entries: MAX_NAMES });
  readonly #lookups = new SharedWork<string, LookupAddress[]>();
  /** A socket's lookup has no signal. This one stands for all the calls that may be waiting for the name. */
  readonly #callers = new Map<string, { count: number; allLeft?: AbortController }>();

  constructor(base: LookupFunction | undefined, lifetime: number) {
    this.#base = base;
    this.#lifetime = lifetime;
    // The HTTP cache takes it for the function whose answers it gives.
    this.lookup = Object.assign(
      asLookup((question) => this.#find(question)),
      { standsFor: base ?? null },
    );
  }

  /** Returns what to call when the caller needs the name no more. */
  noteCaller(host: string): (reason: unknown) => void {
    const callers = this.#callers.get(host) ?? { count: 0 };
    this.#callers.set(host, callers);
    callers.count++;
    return (reason) => {
      if (--callers.count) return;
      this.#callers.delete(host);
      callers.allLeft?.abort(reason);
    };
  }

  forget(host: string): void {
    this.#answers.delete(host);
  }

  async #find(question: Question): Promise<LookupAddress[]> {
    const { host } = question;
    const kind = `${question.family ?? 0} ${question.hints}`;
    const known = this.#answers.get(host)?.get(kind);
    if (known && known.expiresAt > performance.now()) return known.addresses;

    const lookUp = async (givenUp: AbortSignal): Promise<LookupAddress[]> => {
      const addresses = await resolveAll({ ...question, lookup: this.#base });
      const answer = { addresses, expiresAt: performance.now() + this.#lifetime };
      if (!givenUp.aborted)
        this.#answers.set(host, (this.#answers.get(host) ?? new Map<string, Answer>()).set(kind, answer));
      return addresses;
    };
    const callers = this.#callers.get(host);
    // A name that no call has announced, such as one that a stage further in has chosen, is looked up on its own.
    if (!callers) return lookUp(new AbortController().signal);
    const { signal } = (callers.allLeft ??= new AbortController());
    return this.#lookups
      .join(`${host} ${kind}`, lookUp, signal)
      .catch((error: Error) => Promise.reject(copyOfError(error)));
  }
}
