import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import {
  asError,
  callOf,
  createBareClient,
  invalid,
  type HyperquextResponse,
  type RequestFunction,
  type RequestOptions,
  type RequestProxy,
  type Timeouts,
} from '../core/toolkit.js';
import { defaultBasequest } from '../decorquest/default-basequest.js';
import { HyperquextError } from '../platform/error.js';
import { afterReading } from '../platform/index.js';
import { requestHeaders, responseHeaders, type HeaderLists } from './forwarded-headers.js';
import { hasBody, isClientGone, onceDone, rewriteLocation, sendEarlyHints, sendHead } from './client-side.js';
import { forwardUpload } from './upload.js';

export interface ReverseProxyOptions {
  /** As the client's option, so a number is the idle timeout. Default: 30 s to connect, 120 s to the head. */
  timeout?: number | Timeouts;
  /** Send the backend's own name as Host, in place of the one that the client asked for. */
  changeOrigin?: boolean;
  /** Keep the X-Forwarded and Forwarded headers that come in. Set it only behind a proxy of your own. */
  trustForwarded?: boolean;
  /** The client that calls the backend, for retries, a cache or TLS options. */
  request?: RequestFunction;
}

/** A client's request that is being relayed, with the response to it. */
export interface ProxiedRequest {
  req: IncomingMessage;
  res: ServerResponse;
  /** Read in place of `req`. */
  input?: Readable | undefined;
  /** Written to in place of `res`. */
  output?: Writable | undefined;
  /** Asks the backend for this protocol. */
  upgrade?: string | undefined;
  fail(status: number, error: Error): void;
}

const bare = createBareClient(defaultBasequest);
const DEFAULT_TIMEOUT = { connect: 30_000, response: 120_000 };

/** Returns the request to the backend, unless sending it is put off. An upgrade request is never put off. */
export function relay(
  proxied: ProxiedRequest,
  address: string,
  settings: ReverseProxyOptions,
): RequestProxy | undefined {
  const { req, res, input = req, fail } = proxied;
  // The client may have left while the route was being found.
  if (isClientGone(req, res)) return undefined;
  const isBodyConsumed = hasBody(req) && input === req && (req.readableDidRead || req.readableEnded);
  if (isBodyConsumed) {
    return void fail(
      500,
      new HyperquextError(
        'ENOTREPLAYABLE',
        'the request body has already been read: mount the proxy before any body parser',
      ),
    );
  }
  // If the request names a whole URL, only its path is used, so that the client cannot choose the host.
  const path = req.url![0] === '/' ? req.url! : req.url!.replace(/^https?:\/\/[^/?]*\/?/i, '/');
  if (path[0] !== '/') return void fail(400, invalid('the request target is not a path'));

  const base = (address.includes('://') ? address : `http://${address}`)
    .replace(/^ws(s?:)/i, 'http$1')
    .replace(/\/$/, '');
  const sendsBody = hasBody(req) || (input !== req && !/^(GET|HEAD|DELETE|OPTIONS)$/.test(req.method!));
  const options = optionsFor(proxied, base, sendsBody, settings);
  const send = (): RequestProxy =>
    pipeBothWays(proxied, (settings.request ?? bare)(base + path, options), base, options, settings);
  const canBeBatched = !sendsBody && req.method === 'GET' && !proxied.upgrade && !settings.request;
  if (!canBeBatched) return send();
  // Requests that arrive in one turn of the event loop are sent together, which wakes the backend less
  // often.
  afterReading(() => {
    if (!isClientGone(req, res)) send();
  });
  return undefined;
}

/** Pipes the client's body to the backend, and the backend's response to the client. */
function pipeBothWays(
  proxied: ProxiedRequest,
  upstream: RequestProxy,
  base: string,
  { headers: sentHeaders, duplex: sendsBody }: RequestOptions,
  { changeOrigin }: ReverseProxyOptions,
): RequestProxy {
  const { req, res, input = req, output = res, fail } = proxied;

  const call = callOf(upstream);
  if (call) call.requestWatchers++;
  upstream.on('request', (sent) =>
    sent.on('information', (head: HyperquextResponse) => {
      if (head.statusCode === 103) sendEarlyHints(req, res, head);
    }),
  );

  upstream.on('error', (error) => fail(error.code === 'ETIMEDOUT' ? 504 : 502, error));
  upstream.on('response', (response) => {
    try {
      const headers = responseHeaders(response, output !== res, req.httpVersionMajor !== 2);
      if (changeOrigin) rewriteLocation(headers, base, req, sentHeaders as HeaderLists);
      sendHead(req, res, response, headers);
    } catch (error) {
      return void upstream.destroy(asError(error));
    }

    response.pipe(output);
  });
  if (sendsBody) forwardUpload(req, res, input, upstream);
  else onceDone(req, res, () => upstream.abort());
  return upstream;
}

function optionsFor(
  { req, input, upgrade }: ProxiedRequest,
  base: string,
  sendsBody: boolean,
  settings: ReverseProxyOptions,
): RequestOptions {
  const { changeOrigin, trustForwarded, timeout = DEFAULT_TIMEOUT } = settings;
  const headers = requestHeaders(req, { changeOrigin, trustForwarded, filtered: (input ?? req) !== req });
  const options: RequestOptions = {
    method: req.method!,
    headers,
    timeout,
    duplex: sendsBody,
    pathAsIs: true,
    keepAlive: !upgrade,
    // A client or proxy before us could interpret a repaired response differently than we did.
    lenient: false,
    insecureHTTPParser: false,
  };
  if (!sendsBody) options.payload = null;
  if (base.startsWith('https:') && URL.canParse(base)) {
    // Node would check the backend's certificate against Host, which the client chooses.
    const name = new URL(base).hostname;
    options.servername = name[0] === '[' || isIP(name) ? '' : name;
  }
  if (settings.request)
    for (const name of ['user-agent', 'accept'])
      if (!req.headers[name]) Object.assign(headers, { [name]: undefined });
  if (upgrade) {
    Object.assign(headers, { Connection: 'Upgrade', Upgrade: upgrade });
    options.http2 = false;
  }
  // The response must reach the client as it is, so the features of `settings.request` that would act on
  // it are off.
  if (settings.request)
    Object.assign(
      options,
      {
        followRedirects: false,
        metaRefresh: false,
        decompress: false,
        throwHttpErrors: false,
        jar: false,
        cacheShared: true,
      },
      upgrade && { cache: false },
    );
  return options;
}
