import { createBareClient } from './core/bare-client.js';
import { intercept } from './core/intercept.js';
import { getHeader, isIdempotent, withHeaders } from './core/request/headers.js';
import { bindMethod } from './core/request/verbs.js';
import { createResponse } from './core/response/create.js';
import { discard } from './core/response/discard.js';
import { sleep } from './core/time/sleep.js';
import type { Hyperquext } from './core/types.js';
import { attachBodyToResponse } from './decorators/attach-body.js';
import { hyperquextDirect, redirector } from './decorators/redirects/direct.js';
import { afterRedirect } from './decorators/redirects/next-hop.js';
import { supportDiagnosticsInMainEntry } from './decorators/diagnostics/node.js';
import { defaultBasequest } from './decorquest/default-basequest.js';
import { consumeForcedOption, parseArgs } from './original/devcorators.js';
import { getFinalRequestFromHyperquext, getResponseFromClientRequest } from './original/helpers.js';
import { supportOriginalPlugins } from './original/index.js';
import { createRequestProxy } from './original/plugin-proxy.js';
import { HyperquextError, isNetworkFailure } from './platform/error.js';

export type { InterceptContext } from './core/call.js';
export type { ErrorCode, KnownError } from './platform/error.js';
export type { Interceptor, Next } from './core/intercept.js';
export type { ParsedOptions, RequestOptions, Timeouts } from './core/request/options.js';
export type { BodySource, Fields, Payload } from './core/upload/types.js';
export type { ResponseParts } from './core/response/create.js';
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
} from './platform/transport/types.js';

supportOriginalPlugins();
supportDiagnosticsInMainEntry();

export const helpers = {
  afterRedirect,
  discard,
  isIdempotent,
  isNetworkFailure,
  sleep,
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
