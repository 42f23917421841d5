import * as robotsParser from 'lazy:robots-parser';
import { TextDecoder } from 'node:util';
import {
  callOf,
  chunksOf,
  timedOut,
  escapeHeaderBytes,
  getHeader,
  phasesOf,
  type ParsedOptions,
  type RequestFunction,
} from '../../core/toolkit.js';
import { HyperquextError } from '../../platform/error.js';
import { ChunkBuffer } from '../../platform/bytes/chunk-buffer.js';
import { load } from '../../platform/node/load.js';
import { Timer } from '../../platform/util/timers.js';
import { NO_CHOICES } from '../turn/choices.js';

/** The least that RFC 9309 has a crawler read. */
const MAX_FILE_SIZE = 500 * 1024;
const MAX_REDIRECTS = 5;
const FETCH_TIMEOUT = 30_000;
/** The library wants a URL, and the origin plays no part. */
const ANY_ORIGIN = 'http://origin';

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

/** Fails with `EROBOTS` if the file cannot be reached, which forbids everything. */
export async function fetchRules(
  send: RequestFunction,
  options: ParsedOptions,
  signal: AbortSignal,
): Promise<Rules> {
  const headers = {
    'User-Agent': getHeader(options.headers, 'user-agent'),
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
    const { statusCode } = await request.whenResponse();
    if (statusCode >= 500 || statusCode === 429)
      throw new HyperquextError('EHTTPSTATUS', `the server answered ${statusCode}`);
    if (statusCode >= 300) return { ...parseRules(''), isMissing: true };
    const file = new ChunkBuffer();
    for await (const chunk of chunksOf(request)) {
      file.add(chunk);
      if (file.size > MAX_FILE_SIZE) break;
    }
    const text = bytesAsText(file.copy().subarray(0, MAX_FILE_SIZE));
    // A rule that the limit has cut would mean something else.
    return parseRules(
      file.size > MAX_FILE_SIZE
        ? text.slice(0, Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'), 0))
        : text,
    );
  } catch (cause) {
    const { code } = cause as HyperquextError;
    if (code === 'ETOOMANYREDIRECTS' || code === 'EREDIRECT') return { ...parseRules(''), isMissing: true };
    // An error without a code, or from before anything was sent, comes from a callback of the caller's.
    if (!code || !timer || /^(EINVAL|EUNSUPPORTED|EADDRBLOCKED|EPROXY)$/.test(code)) throw cause;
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

/** Paths are compared with only the unreserved characters unescaped, on both sides. */
function inOneEscaping(text: string): string {
  return escapeHeaderBytes(text).replace(/%[\da-f]{2}|["'<>\\^`{|}[\]]/gi, (found) => {
    const character = found.length > 1 ? String.fromCharCode(parseInt(found.slice(1), 16)) : found;
    return /[\w.~-]/.test(character)
      ? character
      : `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  });
}

function parseRules(text: string): Rules {
  const parsed = load('robots-parser', robotsParser)(`${ANY_ORIGIN}/robots.txt`, inOneEscaping(text));
  return {
    size: text.length,
    allows: (path, token) => parsed.isAllowed(ANY_ORIGIN + inOneEscaping(path), token) !== false,
    crawlDelay: (token) => parsed.getCrawlDelay(token) ?? 0,
  };
}
