import { warnOnce } from '../../platform/index.js';

interface Foreign {
  searchParams?: unknown;
  params?: unknown;
  data?: unknown;
  cookieJar?: unknown;
  hooks?: unknown;
  followRedirect?: unknown;
  baseURL?: unknown;
  prefixUrl?: unknown;
  validateStatus?: unknown;
  timeout?: { request?: unknown };
  retry?: { limit?: unknown };
}

function warn(theirs: string, ours: string): void {
  warnOnce(`the option ${theirs} does nothing here: use ${ours}`);
}

/** Warns of the options of got and axios. They never fail a request, since a decorator may have one of that name. */
export function warnOfForeignOptions(given: object): void {
  const options = given as Foreign;
  if (options.searchParams) warn('searchParams', 'query');
  if (options.params) warn('params', 'query');
  if (options.data) warn('data', 'json, form or body');
  if (options.cookieJar) warn('cookieJar', 'jar');
  if (options.hooks) warn('hooks', 'client.use');
  if (options.followRedirect !== undefined) warn('followRedirect', 'followRedirects');
  if (options.baseURL ?? options.prefixUrl) warn(options.baseURL ? 'baseURL' : 'prefixUrl', 'baseUrl');
  if (options.validateStatus !== undefined) warn('validateStatus', 'throwHttpErrors');
  if (options.timeout?.request) warn('timeout.request', 'timeout.total');
  if (options.retry?.limit !== undefined) warn('retry.limit', 'maxRetries');
}
