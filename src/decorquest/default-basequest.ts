import { request } from '../platform/index.js';
import type { Basequest } from '../platform/transport/types.js';
import { attachAuthorizationHeader } from './attach-authorization-header.js';
import { disableGlobalAgent } from './disable-global-agent.js';
import { asDirectHop } from '../decorators/proxy/node.js';

const direct = /* @__PURE__ */ attachAuthorizationHeader(/* @__PURE__ */ disableGlobalAgent(request));

export const defaultBasequest: Basequest = (options, onResponse) => direct(asDirectHop(options), onResponse);
