import type { RequestOptions } from '../core/toolkit.js';

export type FetchInput = string | URL | Request;

export type FetchOptions = RequestOptions & { headers: Record<string, string> };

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
