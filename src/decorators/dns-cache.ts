import type { LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { intercept, invalid, type Decorator } from '../core/toolkit.js';
import { proxyOf } from './proxy/environment.js';
import { isNetworkFailure } from '../platform/error.js';
import { asLookup, resolveAll } from '../platform/node/connect/lookup.js';
import { BoundedMap } from '../platform/util/bounded-map.js';
import { wasNeverSent } from './http/never-sent.js';

export interface DnsCacheOptions {
  /** The milliseconds for which the addresses of a name are kept. `true` is 60 000. A browser has its own. */
  dnsCache?: boolean | number;
}

const DEFAULT_LIFETIME = 60_000;
const MAX_NAMES = 10_000;
const SYSTEM = {};

interface Answer {
  addresses: Promise<LookupAddress[]>;
  /** Infinity until it has come. */
  expiresAt: number;
}

interface Resolver {
  lookup: LookupFunction;
  /** By name, and then by what was asked about it. */
  answers: BoundedMap<Map<string, Answer>>;
}

/** Shares and keeps the answers to lookups. Put it outside `allowAddress`. */
export const dnsCache: Decorator<DnsCacheOptions> = (inner) => sharedDnsCache()(inner);

/** A `dnsCache` whose uses all have the same answers. */
export function sharedDnsCache(): Decorator<DnsCacheOptions> {
  // The same function each time, or no two requests could share a connection.
  const resolvers = new WeakMap<object, Map<number, Resolver>>();

  function resolverFor(base: LookupFunction | undefined, lifetime: number): Resolver {
    const byLifetime = resolvers.get(base ?? SYSTEM) ?? new Map<number, Resolver>();
    resolvers.set(base ?? SYSTEM, byLifetime);
    if (!byLifetime.has(lifetime)) byLifetime.set(lifetime, createResolver(base, lifetime));
    return byLifetime.get(lifetime)!;
  }

  return intercept<DnsCacheOptions>((options, next) => {
    const lifetime = options.dnsCache === true ? DEFAULT_LIFETIME : options.dnsCache;
    if (!lifetime) return next(options);
    if (!(lifetime > 0)) throw invalid('dnsCache takes true or milliseconds');
    const { lookup, answers } = resolverFor(options.lookup, lifetime);
    return next({ ...options, lookup }).catch((error: unknown) => {
      if (isNetworkFailure(error) && wasNeverSent(error as Error)) {
        answers.delete(options.hostname);
        const proxy = proxyOf(options);
        if (proxy) answers.delete(proxy.hostname);
      }
      throw error;
    });
  });
}

function createResolver(base: LookupFunction | undefined, lifetime: number): Resolver {
  const answers = new BoundedMap<Map<string, Answer>>({ entries: MAX_NAMES });
  const lookup = asLookup((question) => {
    const kind = `${question.family ?? 0} ${question.hints}`;
    const kinds = answers.get(question.host) ?? new Map<string, Answer>();
    const known = kinds.get(kind);
    if (known && known.expiresAt > performance.now()) return known.addresses;
    const answer = { addresses: resolveAll({ ...question, lookup: base }), expiresAt: Infinity };
    answer.addresses.then(
      () => (answer.expiresAt = performance.now() + lifetime),
      () => (answer.expiresAt = 0),
    );
    answers.set(question.host, kinds.set(kind, answer));
    return answer.addresses;
  });
  // The HTTP cache takes it for the function whose answers it gives.
  return { lookup: Object.assign(lookup, { standsFor: base ?? null }), answers };
}
