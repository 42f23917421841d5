import type http from 'node:http';
import type { TransportOptions } from '../../transport/types.js';

/** The caller's agent for this hop's scheme: `false` for "no pool", undefined for none. */
export function givenAgent({ agent, protocol }: TransportOptions): http.Agent | false | undefined {
  if (!agent || typeof agent !== 'object' || 'addRequest' in agent)
    return agent as http.Agent | false | undefined;
  return (
    (agent as { http?: http.Agent; https?: http.Agent })[protocol === 'https:' ? 'https' : 'http'] ?? false
  );
}
