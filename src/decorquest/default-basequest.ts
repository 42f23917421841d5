import { request } from '../platform/index.js';
import { attachAuthorizationHeader } from './attach-authorization-header.js';
import { disableGlobalAgent } from './disable-global-agent.js';

export const defaultBasequest = /* @__PURE__ */ attachAuthorizationHeader(
  /* @__PURE__ */ disableGlobalAgent(request),
);
