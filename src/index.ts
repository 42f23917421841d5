import { createBareClient } from './core/bare-client.js';
import { consumeForcedOption, parseArgs } from './core/devcorators.js';
import { getHeader, withHeaders } from './core/headers.js';
import { getFinalRequestFromHyperquext, getResponseFromClientRequest } from './core/helpers.js';
import { intercept } from './core/intercept.js';
import { createRequestProxy } from './core/plugin-proxy.js';
import { createResponse } from './core/response.js';
import type { Hyperquext } from './core/types.js';
import { bindMethod } from './core/verbs.js';
import { attachBodyToResponse } from './decorators/attach-body.js';
import { hyperquextDirect, redirector } from './decorators/redirector.js';
import { defaultBasequest } from './decorquest/default-basequest.js';
import { HyperquextError } from './platform/error.js';

export type { InterceptContext } from './core/call.js';
export type { Interceptor, Next } from './core/intercept.js';
export type { BodySource, Fields, ParsedOptions, Payload, RequestOptions, Timeouts } from './core/options.js';
export type { ResponseParts } from './core/response.js';
export type {
  Callback,
  Decorator,
  Hyperquext,
  HyperquextResponse,
  Redirect,
  RequestEvents,
  RequestFunction,
  RequestProxy,
  Timings,
} from './core/types.js';
export type {
  Basequest,
  ClientRequest,
  HeaderValue,
  IncomingMessage,
  Progress,
  RequestHeaders,
  TransportOptions,
} from './platform/types.js';

export const helpers = {
  bindMethod,
  getFinalRequestFromHyperquext,
  getResponseFromClientRequest,
  getHeader,
  withHeaders,
};
export const devcorators = { intercept, parseArgs, attachBodyToResponse, consumeForcedOption, redirector };
export const decorators = { hyperquextDirect };
export { createRequestProxy, createRequestProxy as createProxy, createResponse, HyperquextError };

const members = {
  createRequestProxy,
  createProxy: createRequestProxy,
  createResponse,
  helpers,
  devcorators,
  decorators,
  HyperquextError,
};

const bare = createBareClient(defaultBasequest);

/**
 * Makes a request, which is a duplex stream. It is sent on the next tick.
 * @example hyperquext('https://example.com/').pipe(process.stdout);
 */
export const hyperquext: Hyperquext & typeof members & { hyperquext: Hyperquext } = Object.assign(
  bare,
  members,
  {
    hyperquext: bare,
  },
);

export default hyperquext;
