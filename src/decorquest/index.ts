import { request as transport } from '../platform/index.js';
import { withReach } from '../platform/reach.js';
import type { Basequest } from '../platform/types.js';

/** Sends one hop: by node:http or node:https in Node, by fetch or XHR in a browser. */
export const request: Basequest = /* @__PURE__ */ withReach<Basequest>(
  (options, onResponse) => transport(options, onResponse),
  'options',
);

export {
  attachAuthorizationHeader,
  attachAuthorizationHeader as attachAuthorizationHeaders,
} from './attach-authorization-header.js';
export type { CookieOptions } from '../decorators/cookies/jar.js';
export { cookiequest } from './cookiequest.js';
export { disableGlobalAgent } from './disable-global-agent.js';
export { proxyquest, tunnelquest } from './proxy/index.js';
export type { ProxyOptions } from './proxy/options.js';
export { timeoutquest, type TimeoutquestOptions } from './timeoutquest.js';
