import { HyperquextError } from '../platform/error.js';
import { givenAgent, isProxyAgent, isUserAgent, request } from '../platform/index.js';
import type { Basequest } from '../platform/types.js';
import { attachAuthorizationHeader } from './attach-authorization-header.js';
import { disableGlobalAgent } from './disable-global-agent.js';
import { withoutStrayProxyLogin } from './proxy-login.js';

const direct = /* @__PURE__ */ attachAuthorizationHeader(/* @__PURE__ */ disableGlobalAgent(request));

/** Refuses a proxy that nothing has applied, since going around it would show the caller's address. */
export const defaultBasequest: Basequest = (options, onResponse) => {
  if (isUserAgent) return direct(options, onResponse);
  const { proxy, leftFirstOrigin } = options as { proxy?: unknown; leftFirstOrigin?: boolean };
  if (proxy && !isProxyAgent(givenAgent(options))) {
    throw new HyperquextError('EUNSUPPORTED', 'proxy needs createClient, or proxyquest and tunnelquest');
  }
  return direct(leftFirstOrigin ? withoutStrayProxyLogin(options) : options, onResponse);
};
