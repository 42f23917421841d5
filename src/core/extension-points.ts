// Where code outside core can take part in a call. `original/` fills these in, for the plugins of hyperquext 0.2.
import { afterReading } from '../platform/index.js';
import type { ClientRequest } from '../platform/transport/types.js';
import type { Call, CallStream } from './call.js';
import { invalid } from './errors.js';
import type { ParsedOptions, RequestOptions } from './request/options.js';
import type { HyperquextResponse, RequestFunction } from './types.js';

export interface ExtensionPoints {
  /** Hears of each stream that is made, with the options as they were given. */
  streamMade(given: RequestOptions | undefined, stream: CallStream): void;
  /** Hears of each call just before it is sent. `decorators/diagnostics/` fills this one in. */
  callStarted(stream: CallStream): void;
  /** Sends by a request function that `intercept` did not make. */
  sendThrough(request: RequestFunction, options: ParsedOptions, call: Call): Promise<HyperquextResponse>;
  /** Chooses when the response that a request has just got is handed to the caller. */
  scheduleResponse(request: ClientRequest, handOver: () => void): void;
  /** Gives the request whose `res` is handed to the caller. */
  settleResponse(request: ClientRequest): ClientRequest;
}

export const extensionPoints: ExtensionPoints = {
  streamMade() {},
  callStarted() {},
  sendThrough: () => Promise.reject(invalid('a decorator must wrap a hyperquext function')),
  scheduleResponse: (_request, handOver) => afterReading(handOver),
  settleResponse: (request) => request,
};
