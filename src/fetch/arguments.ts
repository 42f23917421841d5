import type { RequestOptions, RequestProxy } from '../core/toolkit.js';

export type FetchInput = string | URL | Request;

export type FetchOptions = RequestOptions & { headers: Record<string, string> };

/** One call of a function that `createFetch` has made. */
export interface FetchCall {
  url: string;
  input: FetchInput;
  init: RequestInit;
  platformFetch: typeof fetch;
  /** In a browser: the Request to send as it is, if the client changes nothing. */
  original?: Request | undefined;
}

export interface Sent {
  request: RequestProxy;
  /** In a browser: what its own fetch answered to the latest attempt. */
  platformResponse?: Response | undefined;
}

export function isRequest(input: FetchInput): input is Request {
  return typeof input === 'object' && 'url' in input;
}

/** A member of `init`, or else of the Request. */
export function fetchSetting<Name extends keyof RequestInit & keyof Request>(
  name: Name,
  input: FetchInput,
  init: RequestInit,
): RequestInit[Name] {
  return init[name] === undefined && isRequest(input) ? (input[name] as RequestInit[Name]) : init[name];
}
