import { TextDecoder } from 'node:util';
import {
  callOf,
  chunksOf,
  timedOut,
  escapeHeaderBytes,
  getHeader,
  phasesOf,
  withHeaders,
  type ParsedOptions,
  type RequestFunction,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { ChunkBuffer } from '../../platform/bytes/chunk-buffer.js';
import { Timer } from '../../platform/util/timers.js';
import { isWhole, spanOf } from '../http/ranges.js';
import { NO_CHOICES } from '../turn/choices.js';
import { crawlerHeaders } from './headers.js';

/** The least that RFC 9309 has a crawler read. */
const MAX_FILE_SIZE = 500 * 1024;
const MAX_REDIRECTS = 5;
const FETCH_TIMEOUT = 30_000;
const NOT_ACCEPTABLE = 406;
const ANY_TYPE = '*/*';

/** What belongs to the request that happened to come first, and not to its origin. */
const NOT_INHERITED = {
  method: 'GET',
  payload: null,
  duplex: false,
  body: undefined,
  maxBytes: undefined,
  auth: undefined,
  bearer: false,
  pathAsIs: false,
  redirect: undefined,
  $redirector: undefined,
};

export interface Rules {
  size: number;
  /** Whether the site gave no file, which allows everything. */
  isMissing?: boolean;
  allows(path: string, token: string): boolean;
  /** In seconds. */
  crawlDelay(token: string): number;
}

const NO_FILE: Rules = { size: 0, isMissing: true, allows: () => true, crawlDelay: () => 0 };

let matching: typeof import('./matcher/matcher.js') | undefined;

/** Fails with `EROBOTS` if the file cannot be reached, which forbids everything. */
export async function fetchRules(
  send: RequestFunction,
  options: ParsedOptions,
  signal: AbortSignal,
): Promise<Rules> {
  const text = await fetchText(send, options, signal);
  if (text === undefined) return NO_FILE;
  matching ??= await import('./matcher/matcher.js');
  return new matching.Matcher(escapeHeaderBytes(text));
}

/** Undefined if the site gives no file. */
async function fetchText(
  send: RequestFunction,
  options: ParsedOptions,
  signal: AbortSignal,
): Promise<string | undefined> {
  const headers = {
    ...crawlerHeaders(options),
    Host: getHeader(options.headers, 'host'),
    'Proxy-Authorization': getHeader(options.headers, 'proxy-authorization'),
  };
  const own = {
    headers,
    signal,
    timeout: { ...phasesOf(options.timeout), total: 0 },
    followRedirects: true,
    maxRedirects: MAX_REDIRECTS,
    decompress: true,
  };
  const request = send(`${options.protocol}//${options.host}/robots.txt`, {
    ...options,
    ...NOT_INHERITED,
    ...NO_CHOICES,
    ...own,
  });
  // The wait for a turn is not the site's doing, so the time starts with the first hop.
  let timer: Timer | undefined;
  callOf(request)!.requestWatchers++;
  request.on(
    'request',
    () => (timer ??= new Timer(FETCH_TIMEOUT, () => request.destroy(timedOut('total', FETCH_TIMEOUT)))),
  );
  try {
    const response = await request.whenResponse();
    const { statusCode } = response;
    if (statusCode >= 500 || statusCode === 429)
      throw new HyperquextError('EHTTPSTATUS', `the server answered ${statusCode}`);
    // The page's Accept may leave out plain text. Not awaited, so that this request is let go of first.
    if (statusCode === NOT_ACCEPTABLE && getHeader(options.headers, 'accept') !== ANY_TYPE)
      return fetchText(send, withHeaders(options, { Accept: ANY_TYPE }), signal);
    if (statusCode >= 300) return undefined;
    if (response.headers['content-range'] && !isWhole(spanOf(response)))
      throw new HyperquextError('EHTTPSTATUS', 'the server answered with a part');
    const file = new ChunkBuffer();
    for await (const chunk of chunksOf(request)) {
      file.add(chunk);
      if (file.size > MAX_FILE_SIZE) break;
    }
    const text = bytesAsText(file.copy().subarray(0, MAX_FILE_SIZE));
    // A rule that the limit has cut would mean something else.
    return file.size > MAX_FILE_SIZE
      ? text.slice(0, Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'), 0))
      : text;
  } catch (cause) {
    const { code } = cause as HyperquextError;
    if (code === 'ETOOMANYREDIRECTS' || code === 'EREDIRECT') return undefined;
    // An error without a code, or from before anything was sent, comes from a callback of the caller's.
    if (!code || !(timer ?? request.res) || /^(EINVAL|EUNSUPPORTED|EADDRBLOCKED|EPROXY)$/.test(code))
      throw cause;
    throw new HyperquextError(
      'EROBOTS',
      `robots.txt cannot be fetched (${code}), which forbids every page for now`,
      { cause },
    );
  } finally {
    timer?.stop();
    if (request.res?.complete) request.resume();
    else request.abort();
  }
}

/** One character for each byte of UTF-8, without a byte order mark, whole or mangled. */
function bytesAsText(bytes: Buffer): string {
  const wide = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const utf8 = wide ? Buffer.from(new TextDecoder(wide).decode(bytes)) : bytes;
  return utf8.toString('latin1').replace(/^[\x80-\xff]+/, '');
}
