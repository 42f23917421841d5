// All but the headers that shapes a request in Node: its agent, its TLS and socket options, and its proxy.

import http from 'node:http';
import type { ParsedOptions } from '../../../core/toolkit.js';
import { proxyFromEnvironment } from '../../proxy/environment.js';
import type { ProxyOptions } from '../../proxy/options.js';
import { connectionOptions } from '../../../platform/node/connect/options.js';
import { load } from '../../../platform/node/load.js';
import { givenAgent } from '../../../platform/node/http1/given-agent.js';
import { fingerprint } from '../../../platform/node/connect/tls-context.js';
import type { WireSource } from '../../../platform/transport/wire-source.js';
import type { TransportOptions } from '../../../platform/transport/types.js';

/** A function or an object can be recognised only within this process. */
let processMark: string | undefined;

/** These make a connection faster or slower, and do not change who is at its ends. */
const TUNING = /^(noDelay|highWaterMark|keepAliveInitialDelay|autoSelectFamily\w*|enableTrace)$/;

/** Empty for the usual route, and undefined for one that cannot be seen into. */
export function routeOf(options: ParsedOptions & ProxyOptions, reach: WireSource): string | undefined {
  const { standsFor } = (options.lookup ?? {}) as { standsFor?: unknown };
  const hop = (
    standsFor === undefined ? options : { ...options, lookup: standsFor ?? undefined }
  ) as TransportOptions & ProxyOptions;
  const agent = givenAgent(hop);
  if (options.createConnection || (agent && !isPlain(agent))) return undefined;
  const settings = (agent as { options?: TransportOptions & { proxyEnv?: object } } | undefined)?.options;
  // Node lets the agent's win and a tunnel does too, but both are kept.
  const shaping = [hop, settings ?? {}].flatMap((given) =>
    Object.entries(connectionOptions(given) ?? {}).filter(
      ([name, value]) => !TUNING.test(name) && !(name === 'rejectUnauthorized' && value),
    ),
  );
  const proxy = hop.proxy || proxyFromEnvironment(hop);
  const others = {
    proxy: proxy && (typeof proxy === 'function' ? proxy : String(proxy)),
    proxyEnv: settings?.proxyEnv,
    dispatcher: reach !== 'options' && reach,
    unverified: options.protocol === 'https:' && process.env.NODE_TLS_REJECT_UNAUTHORIZED === '0',
  };
  const parts = [...shaping, ...Object.entries(others).filter(([, value]) => value)];
  if (!parts.length) return '';
  const isLocal = parts.flat(2).some((value) => Object(value) === value && !Buffer.isBuffer(value));
  return (
    fingerprint(parts.sort(([one], [other]) => one.localeCompare(other))) +
    (isLocal ? (processMark ??= load('node:crypto').randomUUID()) : '')
  );
}

function isPlain(agent: http.Agent): boolean {
  const isNodes = [http.Agent, load('node:https').Agent].includes(agent.constructor as never);
  return (
    isNodes && !['addRequest', 'createConnection', 'createSocket'].some((name) => Object.hasOwn(agent, name))
  );
}
