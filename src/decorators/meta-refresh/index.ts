import {
  contentTypeOf,
  decodeTextLeniently,
  deriveResponse,
  escapeHeaderBytes,
  ignore,
  intercept,
  parseLocation,
  parseMimeType,
  type HyperquextResponse,
  type ParsedOptions,
} from '../../core/toolkit.js';
import { ChunkBuffer } from '../../platform/bytes/chunk-buffer.js';
import { realClock } from '../../platform/index.js';
import { iterate } from '../../platform/bytes/iterate.js';
import { Timer } from '../../platform/util/timers.js';
import { followMarked } from '../redirects/loop.js';
import type { RedirectOptions } from '../redirects/next-hop.js';
import { scanHtml } from './node.js';
import { parseRefresh, type HtmlScan, type Refresh } from './refresh.js';

export interface MetaRefreshOptions extends RedirectOptions {
  /** Default: off in `createClient`, on where the decorator is added by hand. */
  metaRefresh?: boolean;
  /** The longest delay, in seconds, that counts as a redirect. It is not waited for. Default: 5. */
  maxRefreshDelay?: number;
}

type Options = ParsedOptions & MetaRefreshOptions;

const PAGE_TYPE = /^(text\/html|application\/xhtml\+xml)$/;
const MAX_SCANNED_BYTES = 64 * 1024;
/** A page that pauses this long, once its body has begun, is handed over rather than held up. */
const MAX_PAUSE_MS = 200;

/** Follows the Refresh header and `<meta http-equiv="refresh">`. Put it outside `decompress`. */
export const metaRefresh = /* @__PURE__ */ intercept<MetaRefreshOptions>((options, next, context) =>
  options.metaRefresh === false
    ? next(options)
    : followMarked(options, async (hop) => markIfRefresh(await next(hop), options), context),
);

async function markIfRefresh(response: HyperquextResponse, options: Options): Promise<HyperquextResponse> {
  const { headers, statusCode } = response;
  if (response.$redirect || (statusCode >= 300 && statusCode < 400)) return response;
  const fromHeader = headers.refresh && parseRefresh(escapeHeaderBytes(headers.refresh));
  if (fromHeader) return markAsRedirect(response, fromHeader, response.url, options);
  if (
    !PAGE_TYPE.test(parseMimeType(contentTypeOf(response)).essence) ||
    headers['content-encoding'] ||
    statusCode === 206
  )
    return response;

  const [whole, scan] = await peek(response, options.charset);
  const refresh = scan.refreshes.map(parseRefresh).find(Boolean);
  const base = (scan.base && parseLocation(scan.base, response.url)?.href) || response.url;
  return refresh ? markAsRedirect(whole, refresh, base, options) : whole;
}

function markAsRedirect(
  response: HyperquextResponse,
  { seconds, url }: Refresh,
  base: string,
  options: Options,
): HyperquextResponse {
  const target = url && parseLocation(url.replace(/[\t\r\n]/g, ''), base)?.href;
  if (target && target !== response.url && seconds <= (options.maxRefreshDelay ?? 5)) {
    response.$redirect = { statusCode: 'meta-refresh', redirectUri: target };
  }
  return response;
}

/** Scans the start of a page, and gives back a response that still has all of it. */
async function peek(
  response: HyperquextResponse,
  charset: string | undefined,
): Promise<[HyperquextResponse, HtmlScan]> {
  const chunks = iterate(response);
  const seen = new ChunkBuffer();
  const scan = (): Promise<HtmlScan> =>
    scanHtml(decodeTextLeniently(seen.view().subarray(0, MAX_SCANNED_BYTES), response, charset));

  let pending = chunks.next();
  for (; seen.size < MAX_SCANNED_BYTES; pending = chunks.next()) {
    if (await pauses(pending)) {
      const { inBody, refreshes } = await scan();
      if (inBody || refreshes.length) break;
    }
    const { done, value } = await pending;
    if (done) break;
    seen.add(value);
  }
  // A failure reaches the reader when it gets that far.
  pending.catch(ignore);

  async function* body(): AsyncGenerator<Uint8Array> {
    yield seen.view();
    for (let next = await pending; !next.done; next = await chunks.next()) yield next.value;
  }
  return [deriveResponse(response, body()), await scan()];
}

function pauses(pending: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = new Timer(MAX_PAUSE_MS, () => resolve(true), realClock);
    const arrived = (): void => {
      timer.stop();
      resolve(false);
    };
    pending.then(arrived, arrived);
  });
}
