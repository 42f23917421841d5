// What shapes a request in Node apart from its headers: its agent, its TLS and socket options, and its proxy.

import type http from 'node:http';
import type { LookupFunction } from 'node:net';
import { type Guarded, type ParsedOptions } from '../../../core/toolkit.js';
import { proxyFromEnvironment } from '../../proxy/environment.js';
import type { ProxyOptions } from '../../proxy/options.js';
import { connectionOptions } from '../../../platform/node/connect/options.js';
import { load } from '../../../platform/node/load.js';
import { givenAgent } from '../../../platform/node/http1/given-agent.js';
import { fingerprint } from '../../../platform/node/connect/tls-context.js';
import type { WireSource } from '../../../platform/transport/wire-source.js';
import type { TransportOptions } from '../../../platform/transport/types.js';

/** Added to a route that holds a function or an object, since no other process can recognise those. */
let processId: string | undefined;

/** These make a connection faster or slower, and do not change who is at its ends. */
const TUNING = /^(noDelay|highWaterMark|keepAliveInitialDelay|autoSelectFamily\w*|enableTrace)$/;

/** Empty for the usual route, and undefined if code of the caller's makes the connection. */
export function describeRoute(
  options: ParsedOptions & ProxyOptions & Guarded & { allowAddress?: unknown },
  source: WireSource,
): string | undefined {
  const hop = { ...options, lookup: callersLookup(options.lookup) } as TransportOptions & ProxyOptions;
  const agent = givenAgent(hop);
  if (options.createConnection || (agent && !isPlainAgent(agent))) return undefined;
  const agentOptions = (agent as { options?: TransportOptions & { proxyEnv?: object } } | undefined)?.options;
  // The agent's options override the request's, but a difference in either makes another route.
  const connectionSettings = [hop, agentOptions ?? {}].flatMap((given) =>
    Object.entries(connectionOptions(given) ?? {}).filter(
      ([name, value]) => !TUNING.test(name) && !(name === 'rejectUnauthorized' && value),
    ),
  );
  const proxy = hop.proxy || proxyFromEnvironment(hop);
  const guards = [...(options.hopGuard?.rules ?? []), options.allowAddress].filter(Boolean);
  const others = {
    proxy: proxy && (typeof proxy === 'function' ? proxy : String(proxy)),
    guard: guards.length ? guards : undefined,
    proxyEnv: agentOptions?.proxyEnv,
    dispatcher: source !== 'options' && source,
    unverified: options.protocol === 'https:' && process.env.NODE_TLS_REJECT_UNAUTHORIZED === '0',
  };
  const parts = [...connectionSettings, ...Object.entries(others).filter(([, value]) => value)];
  if (!parts.length) return '';
  const hasProcessLocalPart = parts
    .flat(2)
    .some((value) => Object(value) === value && !Buffer.isBuffer(value));
  return (
    fingerprint(parts.sort(([one], [other]) => one.localeCompare(other))) +
    (hasProcessLocalPart ? (processId ??= load('node:crypto').randomUUID()) : '')
  );
}

function isPlainAgent(agent: http.Agent): boolean {
  const isBuiltInClass =
    agent.constructor === load('node:http').Agent || agent.constructor === load('node:https').Agent;
  return (
    isBuiltInClass &&
    !['addRequest', 'createConnection', 'createSocket'].some((name) => Object.hasOwn(agent, name))
  );
}

/** A lookup of ours that wraps another names it in `standsFor`, or has null there for the system's. */
function callersLookup(
  lookup: (LookupFunction & { standsFor?: LookupFunction | null }) | undefined,
): LookupFunction | undefined {
  return lookup?.standsFor === undefined ? lookup : callersLookup(lookup.standsFor ?? undefined);
}
