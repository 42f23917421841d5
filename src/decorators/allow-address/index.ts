import { isIP, type LookupFunction } from 'node:net';
import { ignore, intercept, invalid, type ParsedOptions } from '../../core/toolkit.js';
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

/** One function for each judge and resolver. Pools and caches tell requests apart by it. */
const lookups = new WeakMap<Judge, WeakMap<object, LookupFunction>>();

/** Refuses to dial an address that the option does not allow. Put it inside `followRedirects` and outside `cache`. */
export const allowAddress = /* @__PURE__ */ intercept<AllowAddressOptions>((options, next) => {
  const rule = options.allowAddress;
  if (rule === undefined) return next(options);
  const judge = rule === 'public' ? isPublicAddress : rule;
  if (typeof judge !== 'function') throw invalid("allowAddress takes 'public' or a function");
  if (options.socketPath) throw blocked('a Unix socket');
  const obstacle = obstacleIn(options);
  if (obstacle) throw unsupported(`allowAddress beside ${obstacle}`);
  // Node looks up only names. The URL parser has already undone any odd spelling of an address.
  if (isIP(options.hostname) && !isAllowed(judge, options.hostname)) throw blocked(options.hostname);
  // `agent: false` keeps it out of Node's global pool, which does not tell lookups apart.
  return next({
    ...options,
    lookup: guarded(judge, options.lookup),
    agent: false,
    allowAddress: undefined,
    addressGuarded: true,
  });
});

function obstacleIn(options: ParsedOptions): string | undefined {
  if (givenAgent(options as TransportOptions)) return 'an agent';
  if (options.createConnection || options.socket) return 'a connection of your own';
  if (options.basequest && wireSourceOf(options.basequest) !== 'options')
    return 'a basequest or a dispatcher of your own';
  const proxy = proxyOf(options);
  return proxy && proxy.protocol !== 'socks5:' ? 'a proxy that resolves names' : undefined;
}

function guarded(judge: Judge, base: LookupFunction | undefined): LookupFunction {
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
  return lookup;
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
