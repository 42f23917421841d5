// The one door from the features into core. ESLint refuses any other import of core from them.
export { createBareClient } from './bare-client.js';
export { Call, callOf, type CallStream, type InterceptContext } from './call.js';
export { chunksOf, isEventStream, toBytes } from './chunks.js';
export {
  aborted,
  asError,
  callSafely,
  copyOfError,
  ignore,
  invalid,
  nameRequest,
  notReplayable,
  timedOut,
  withHidden,
} from './errors.js';
export type { Guarded } from './hop/guard.js';
export { extensionPoints } from './extension-points.js';
export { fromStack, intercept, stackOf, type Next } from './intercept.js';
export {
  connectionHeaders,
  contentLength,
  getHeader,
  isIdempotent,
  mergeHeaders,
  withHeaders,
  type HeaderChanges,
} from './request/headers.js';
export { phasesOf } from './request/options.js';
export { escapeHeaderBytes, parseLocation, withQuery } from './request/location.js';
export type { OrUndefined, ParsedOptions, RequestOptions, Timeouts } from './request/options.js';
export type { BodySource } from './upload/types.js';
export { checkUnread, collect, endUntouchedUpload, parseJson, textOf } from './response/collect.js';
export { contentTypeOf, parseMimeType } from './response/content-type.js';
export { checkAnnouncedSize, createResponse, deriveResponse, pushedResponse } from './response/create.js';
export { discard } from './response/discard.js';
export {
  asData,
  DECLARATION_WINDOW,
  declaredEncoding,
  decodeStart,
  decodeTextLeniently,
  firstInvalid,
  FULL_EVIDENCE,
  notValidIn,
  pageEncoding,
  QUICK_EVIDENCE,
  sniff,
  type TextRules,
} from './response/text.js';
export { checkPace, Pacer, type Pace } from './time/pacer.js';
export { SharedWork } from './time/shared-work.js';
export { onAbort, unlessAborted } from './time/signal.js';
export { sleep, sleepOn } from './time/sleep.js';
export type {
  Decorator,
  Hyperquext,
  HyperquextResponse,
  Redirect,
  RequestFunction,
  RequestMembers,
  RequestProxy,
  Retry,
  Timings,
} from './types.js';
