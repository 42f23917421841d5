import { request as transport } from '../platform/index.js';
import { withWireSource } from '../platform/transport/wire-source.js';
import type { Basequest } from '../platform/transport/types.js';

/** Sends one hop: by node:http or node:https in Node, by fetch or XHR in a browser. */
export const request: Basequest = /* @__PURE__ */ withWireSource<Basequest>(
  (options, onResponse) => transport(options, onResponse),
  'options',
);

export {
  attachAuthorizationHeader,
  attachAuthorizationHeader as attachAuthorizationHeaders,
} from './attach-authorization-header.js';
export type { CookieOptions } from '../decorators/cookies/options.js';
export { cookiequest } from '../decorators/cookies/node.js';
export { disableGlobalAgent } from './disable-global-agent.js';
export { proxyquest, tunnelquest } from '../decorators/proxy/node.js';
export type { ProxyOptions } from '../decorators/proxy/options.js';
export { timeoutquest, type TimeoutquestOptions } from './timeoutquest.js';
