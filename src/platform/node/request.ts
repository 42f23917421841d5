import http from 'node:http';
import type { Basequest, ClientRequest, TransportOptions } from '../types.js';
import { sharedAgent } from './agents.js';
import { load } from './load.js';

export const MAX_HEADER_SIZE = 256 * 1024;

// Node copies its options three times a request, at a cost for every key, so it is spared these.
const NOT_FOR_NODE = new Set(
  'uri href pathname search query userinfo payload basequest keepAlive baseUrl $redirector'.split(' '),
);

export const request: Basequest = (options, onResponse) => {
  const secure = options.protocol === 'https:';
  const forNode: Record<string, unknown> = { maxHeaderSize: MAX_HEADER_SIZE };
  for (const key in options) {
    const value = options[key as keyof TransportOptions];
    if (value !== undefined && !NOT_FOR_NODE.has(key)) forNode[key] = value;
  }
  forNode.agent = chooseAgent(options, secure);

  const transport = secure ? load('node:https') : http;
  const sent = transport.request(forNode, onResponse as unknown as (response: http.IncomingMessage) => void);
  // Node drops headers past the 2,000th without a word; maxHeaderSize is limit enough.
  sent.maxHeadersCount = 0;
  return sent as ClientRequest;
};

/** The caller's agent for this hop's scheme: `false` for "no pool", undefined for none. */
export function givenAgent({ agent, protocol }: TransportOptions): http.Agent | false | undefined {
  if (!agent || typeof agent !== 'object' || 'addRequest' in agent)
    return agent as http.Agent | false | undefined;
  return (
    (agent as { http?: http.Agent; https?: http.Agent })[protocol === 'https:' ? 'https' : 'http'] ?? false
  );
}

function chooseAgent(options: TransportOptions, secure: boolean): object | undefined {
  const given = givenAgent(options);
  if (given) return given;
  if (options.createConnection) return undefined;
  return options.keepAlive || given === false ? sharedAgent(secure, Boolean(options.keepAlive)) : undefined;
}
