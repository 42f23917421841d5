import { isIP, type LookupFunction } from 'node:net';
import { ignore, intercept, invalid, type Guarded, type ParsedOptions } from '../../core/toolkit.js';
import { proxyOf } from '../proxy/environment.js';
import { HyperquextError, unsupported } from '../../platform/error.js';
import { asLookup, resolveAll } from '../../platform/node/connect/lookup.js';
import { givenAgent } from '../../platform/node/http1/given-agent.js';
import { wireSourceOf } from '../../platform/transport/wire-source.js';
import type { TransportOptions } from '../../platform/transport/types.js';
import { isThenable } from '../../platform/util/thenable.js';
import { inOneSpelling, isPublicAddress } from './ranges.js';

export interface AllowAddressOptions {
  /**
   * Which IP addresses may be dialled, for URLs that strangers give you. Any other fails with `EADDRBLOCKED`.
   * Node only.
   */
  allowAddress?: 'public' | ((address: string) => boolean);
}

type Judge = (address: string) => boolean;

const SYSTEM = {};

/** One function for each judge and resolver. Pools tell requests apart by it. */
const lookups = new WeakMap<Judge, WeakMap<object, LookupFunction>>();

/** Refuses to dial an address that the option does not allow, on every hop that is made further in. */
export const allowAddress = /* @__PURE__ */ intercept<AllowAddressOptions>(
  (options: ParsedOptions & AllowAddressOptions & Guarded, next) => {
    const { allowAddress: rule, hopGuard: outer } = options;
    if (rule === undefined) return next(options);
    const judge = rule === 'public' ? isPublicAddress : rule;
    if (typeof judge !== 'function') throw invalid("allowAddress takes 'public' or a function");
    // Each hop checks again, since a stage further in may change the URL, the proxy or the lookup.
    const guard = {
      rules: [...(outer?.rules ?? []), rule],
      check: (hop: ParsedOptions) => guardedHop(judge, outer?.check(hop) ?? hop),
    };
    // It is applied now too, which refuses before any wait and reaches a plugin that makes its own request.
    return next({ ...guardedHop(judge, options), allowAddress: undefined, hopGuard: guard });
  },
);

function guardedHop(judge: Judge, options: ParsedOptions): ParsedOptions {
  if (options.socketPath) throw blocked('a Unix socket');
  const obstacle = obstacleIn(options);
  if (obstacle) throw unsupported(`allowAddress beside ${obstacle}`);
  // Node looks up only names. The URL parser has already undone any odd spelling of an address.
  if (isIP(options.hostname) && !isAllowed(judge, options.hostname)) throw blocked(options.hostname);
  // `agent: false` keeps it out of Node's global pool, which does not tell lookups apart.
  return { ...options, lookup: guarded(judge, options.lookup), agent: false };
}

function obstacleIn(options: ParsedOptions): string | undefined {
  if (givenAgent(options as TransportOptions)) return 'an agent';
  if (options.createConnection || options.socket) return 'a connection of your own';
  if (options.basequest && wireSourceOf(options.basequest) !== 'options')
    return 'a basequest or a dispatcher of your own';
  // A list or a function is checked when one of its proxies has been chosen.
  const { proxy: given } = options as { proxy?: unknown };
  const proxy = Array.isArray(given) || typeof given === 'function' ? undefined : proxyOf(options);
  return proxy && proxy.protocol !== 'socks5:' ? 'a proxy that resolves names' : undefined;
}

function guarded(judge: Judge, base: LookupFunction | undefined): LookupFunction {
  if (base && (base as { judge?: Judge }).judge === judge) return base;
  const made = lookups.get(judge) ?? new WeakMap<object, LookupFunction>();
  const lookup =
    made.get(base ?? SYSTEM) ??
    asLookup(async (question) => {
      const allowed = (await resolveAll({ ...question, lookup: base })).filter(({ address }) =>
        isAllowed(judge, address),
      );
      // The message may be shown to whoever gave the URL, so it does not say where the name leads.
      if (!allowed.length) throw blocked(`any address of ${question.host}`);
      return allowed;
    });
  lookups.set(judge, made.set(base ?? SYSTEM, lookup));
  // The HTTP cache knows the guard by its rules, and takes this for the function that it wraps.
  return Object.assign(lookup, { judge, standsFor: base ?? null });
}

/** Anything but `true` refuses, so that the promise of an async function lets nothing through. */
function isAllowed(judge: Judge, address: string): boolean {
  const verdict: unknown = judge(inOneSpelling(address));
  if (isThenable(verdict)) verdict.then(undefined, ignore);
  return verdict === true;
}

function blocked(what: string): HyperquextError {
  return new HyperquextError('EADDRBLOCKED', `allowAddress does not allow ${what}`);
}
